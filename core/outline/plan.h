// The first two tasks of an outline: its order and noise, and then a chain at each scale.
#pragma once

#include <tuple>
#include <vector>

#include "core/job/method.h"
#include "core/outline/search.h"

namespace skerry::outline {

// What one island searches for: the best chain at a scale, or the smallest within a tolerance.
struct Goal {
  double length = 0;
  bool is_tolerance = false;

  auto Fields() { return std::tie(length, is_tolerance); }
};

struct OutlinePlan {
  Track track;
  std::vector<int> suspects;  // Rows that are outliers, unless the outline passes through them.
  double noise = 0;
  Solution likeliest;       // Island 0 only hands this on.
  std::vector<Goal> goals;  // Of the other islands.

  auto Fields() { return std::tie(track, suspects, noise, likeliest, goals); }
};

absl::StatusOr<MethodPlan> PlanOutline(const Settings& settings, const CloudView& cloud);

Solution SearchIsland(const OutlinePlan& plan, int island);

}  // namespace skerry::outline
