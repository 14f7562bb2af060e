#pragma once

#include <optional>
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
  double epoch_work = 0;    // Of all islands together, in the units of Descend.
  double band_noise = 0;    // Under a tolerance, where the points make a band: their scatter.
  // Where the cloud has sparse stretches, the rows that make up for what a plain sample misses.
  std::vector<int> sparse_rows = {};
  // The spline through the points, where they are few enough for it to compete.
  std::optional<Curve> interpolant = std::nullopt;
  int evident_corners = 0;  // Among those points.

  auto Fields() {
    return std::tie(problem, seeds, sieve, spikes, epoch_work, band_noise, sparse_rows, interpolant,
                    evident_corners);
  }
};

MethodPlan PlanSearch(const Settings& settings, const CloudView& cloud);

}  // namespace skerry::curve_fit
