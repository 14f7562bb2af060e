// Finds the structure of a chain: its links, their kinds, and which joins are tangent.
#pragma once

#include <cstdint>
#include <tuple>

#include "core/outline/scoring.h"

namespace skerry::outline {

struct Solution {
  Chain chain;
  double misfit = 0;
  double worst = 0;
  int64_t evaluations = 0;  // The chains that were tried.

  auto Fields() { return std::tie(chain, misfit, worst, evaluations); }
};

// Partitions the track, and then edits the chain while that lowers its score.
Solution SearchChain(const Track& track, const Criterion& criterion);

// A chain of few links that keeps within `tolerance` of the track, or else the closest one tried.
Solution SearchWithin(const Track& track, double noise, double tolerance);

}  // namespace skerry::outline
