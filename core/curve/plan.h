#pragma once

#include <tuple>
#include <vector>

#include "core/curve/problem.h"
#include "core/curve/sieve.h"
#include "core/job/method.h"

namespace skerry::curve_fit {

// All that the later tasks know of the cloud.
struct SearchPlan {
  Problem problem;
  std::vector<Genome> seeds;  // Rival threadings, the likeliest first. The islands share them out.
  Sieve sieve;
  std::vector<int> spikes;  // Rows that are outliers wherever they lie.
  double epoch_work = 0;    // For each island, in the units of Descend.

  auto Fields() { return std::tie(problem, seeds, sieve, spikes, epoch_work); }
};

MethodPlan PlanSearch(const Settings& settings, const CloudView& cloud);

}  // namespace skerry::curve_fit
