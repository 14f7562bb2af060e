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
  int size = 0;  // To bring it to, where the search has left no curve of this size.
  double score = 0;
  // Of the search's best, which is the one that has to meet a tolerance.
  int best_size = 0;
  double best_score = 0;

  bool leads() const { return size == best_size && score == best_score; }
  auto Fields() { return std::tie(genome, size, score, best_size, best_score); }
};

// Chooses the candidates from all islands' populations, and finds the cloud's outliers.
absl::StatusOr<MethodMerge> MergeIslands(const Settings& settings, const CloudView& cloud,
                                         const SearchPlan& plan,
                                         std::span<const std::string_view> states);

}  // namespace skerry::curve_fit
