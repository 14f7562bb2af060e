// The search for the smoothing that removes a sequence's noise and no more.
#pragma once

#include <cstdint>
#include <tuple>

#include "core/fair/sequence.h"
#include "core/fair/smoother.h"

namespace skerry::fairing {

struct Structure {
  Track track;
  double freedom = 0;  // Of the track's smoothing.
  int spikes = 0;
  int corners = 0;
  int64_t evaluations = 0;

  auto Fields() { return std::tie(track, freedom, spikes, corners, evaluations); }
};

// Chooses the points' parameters, the give of every edge and the corners, all by generalised
// cross-validation. Requires at least 5 points.
Structure FindStructure(const Settings& settings, const Sequence& sequence);

}  // namespace skerry::fairing
