// From the islands' chains to the members of an outline's front.
#pragma once

#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "core/outline/plan.h"

namespace skerry::outline {

struct Candidate {
  Chain chain;
  double noise = 0;
  int rank = 0;  // 0 for the one to recommend, which comes first.
  // That one before its design intent, which may cost it the tolerance.
  std::optional<Chain> fallback = {};

  auto Fields() { return std::tie(chain, noise, rank, fallback); }
};

// `solutions` are those of the islands that have run.
MethodMerge MergeSolutions(const Settings& settings, const CloudView& cloud,
                           const OutlinePlan& plan, std::vector<Solution> solutions);

Member MeasureCandidate(const Settings& settings, const CloudView& cloud,
                        const Candidate& candidate, std::span<const int> outliers);

}  // namespace skerry::outline
