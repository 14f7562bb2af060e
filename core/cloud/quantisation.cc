#include "core/cloud/quantisation.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/statistics.h"

namespace skerry {

double QuantisationStep(const Points& points, int axis) {
  // Two or three levels are more likely the layers or the steps of a shape.
  constexpr size_t kFewestLevels = 4;
  // In steps: what printing, or storage in single precision, may move a level by.
  constexpr double kSlack = 0.05;
  // Of the gaps between levels. A stray point may lie off the lattice.
  constexpr double kRegularShare = 0.75;
  std::vector<double> values(points.size());
  for (int row = 0; row < points.size(); ++row) values[row] = points[row][axis];
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < kFewestLevels || 2 * values.size() > points.size()) return 0;

  std::vector<double> gaps;
  for (size_t k = 1; k < values.size(); ++k) gaps.push_back(values[k] - values[k - 1]);
  const double step = Quantile(gaps, 0.5);
  const auto regular = [step](double gap) { return std::abs(gap - step) <= kSlack * step; };
  return std::ranges::count_if(gaps, regular) >= kRegularShare * gaps.size() ? step : 0;
}

}  // namespace skerry
