#pragma once

#include <span>
#include <tuple>

#include "core/job/method.h"
#include "core/surface/plan.h"

namespace skerry {

struct SurfaceCandidate {
  Patch patch;
  bool favourite = false;  // Likely to be recommended, so worth the most work.

  auto Fields() { return std::tie(patch, favourite); }
};

// Polishes the candidate on a larger sample, trims it, and measures it on every point. Under a
// tolerance, a favourite takes in the points that miss, and gains knots until it meets it or
// stalls.
Member FinishSurface(const Settings& settings, const CloudView& cloud, const SurfacePlan& plan,
                     SurfaceCandidate candidate, std::span<const int> outliers);

}  // namespace skerry
