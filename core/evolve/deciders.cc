#include "core/evolve/deciders.h"

#include <algorithm>
#include <vector>

#include "core/evolve/hypervolume.h"
#include "core/evolve/scaling.h"

namespace skerry {

int PickKnee(const Points& front) {
  return PickWeighted(front, PlaneThroughExtremes(ScaledToRange(front)));
}

int PickHypervolume(const Points& front) {
  // A little past the worst values, so that the extremes count for something.
  const std::vector<double> reference(front.dimension(), 1.1);
  const std::vector<double> shares = HypervolumeContributions(ScaledToRange(front), reference);
  return static_cast<int>(std::ranges::max_element(shares) - shares.begin());
}

int PickWeighted(const Points& front, std::span<const double> weights) {
  const Points scaled = ScaledToRange(front);
  std::vector<double> sums(scaled.size());
  for (int row = 0; row < scaled.size(); ++row) {
    sums[row] = Dot(scaled[row], weights.data(), scaled.dimension());
  }
  return static_cast<int>(std::ranges::min_element(sums) - sums.begin());
}

}  // namespace skerry
