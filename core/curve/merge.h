#pragma once

#include <span>
#include <string_view>
#include <tuple>

#include "core/curve/plan.h"
#include "core/job/method.h"

namespace skerry::curve_fit {

// A member of the front, before it is finished.
struct Candidate {
  Genome genome;
  int size = 0;        // To bring it to, where the search has left no curve of this size.
  bool leads = false;  // It is the search's best, and so the one that has to meet a tolerance.

  auto Fields() { return std::tie(genome, size, leads); }
};

// Chooses the candidates from all islands' populations, and finds the cloud's outliers.
absl::StatusOr<MethodMerge> MergeIslands(const Settings& settings, const CloudView& cloud,
                                         const SearchPlan& plan,
                                         std::span<const std::string_view> states);

}  // namespace skerry::curve_fit
