#include "core/evolve/hypervolume.h"

#include <algorithm>

#include "core/base/statistics.h"
#include "core/evolve/selection.h"

namespace skerry {
namespace {

// NOLINTBEGIN(misc-no-recursion): each level drops one objective.

// The volume, in the first reference.size() objectives, that `point` adds to `others` of `rows`.
double ExclusiveVolume(const double* point, const Points& rows, std::span<const int> others,
                       std::span<const double> reference) {
  const int dimension = static_cast<int>(reference.size());
  double box = 1;
  for (int k = 0; k < dimension; ++k) box *= std::max(0.0, reference[k] - point[k]);
  Points limited(dimension, static_cast<int>(others.size()));
  for (size_t i = 0; i < others.size(); ++i) {
    for (int k = 0; k < dimension; ++k) limited[i][k] = std::max(point[k], rows[others[i]][k]);
    if (std::equal(point, point + dimension, limited[i])) return 0;
  }
  return std::max(0.0, box - Hypervolume(limited, reference));
}

}  // namespace

double Hypervolume(const Points& objectives, std::span<const double> reference) {
  if (objectives.empty()) return 0;
  const int last = objectives.dimension() - 1;
  std::vector<int> rows = last > 1 ? NonDominatedFronts(objectives)[0] : Indices(objectives.size());
  std::ranges::stable_sort(rows, {}, [&](int row) { return objectives[row][last]; });
  double volume = 0;
  double edge = reference[0];
  for (size_t i = 0; i < rows.size() && objectives[rows[i]][last] < reference[last]; ++i) {
    const double* point = objectives[rows[i]];
    const double height = reference[last] - point[last];
    if (last == 0) return height;
    if (last > 1) {
      volume += height *
                ExclusiveVolume(point, objectives, std::span(rows).first(i), reference.first(last));
    } else if (point[0] < edge) {
      volume += height * (edge - point[0]);
      edge = point[0];
    }
  }
  return volume;
}

// NOLINTEND(misc-no-recursion)

std::vector<double> HypervolumeContributions(const Points& objectives,
                                             std::span<const double> reference) {
  std::vector<double> contributions(objectives.size());
  for (int row = 0; row < objectives.size(); ++row) {
    std::vector<int> others = Indices(objectives.size());
    others.erase(others.begin() + row);
    contributions[row] = ExclusiveVolume(objectives[row], objectives, others, reference);
  }
  return contributions;
}

std::vector<int> ExtendByHypervolume(const Points& objectives, std::vector<int> chosen, int count) {
  constexpr double kLeastShare = 2e-4;
  const std::vector<int> front = NonDominatedFronts(objectives)[0];
  std::vector<double> reference(objectives.dimension());
  for (size_t k = 0; k < reference.size(); ++k) {
    const auto value = [&](int row) { return objectives[row][k]; };
    const auto [low, high] = std::ranges::minmax(front, {}, value);
    reference[k] = value(high) + 0.1 * (value(high) - value(low)) + 1e-9;
  }
  while (chosen.size() < count) {
    std::vector<double> gains;
    gains.reserve(front.size());
    for (const int row : front) {
      gains.push_back(ExclusiveVolume(objectives[row], objectives, chosen, reference));
    }
    const auto most = std::ranges::max_element(gains);
    if (*most <= kLeastShare * Hypervolume(objectives.Rows(chosen), reference)) break;
    chosen.push_back(front[most - gains.begin()]);
  }
  return chosen;
}

}  // namespace skerry
