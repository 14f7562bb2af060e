#include "core/evolve/scaling.h"

#include <algorithm>
#include <cmath>

namespace skerry {
namespace {

// The row with the least achievement scalarising function for `axis` (Deb and Jain, 2014).
int RowClosestToAxis(const Points& scaled, int axis) {
  std::vector<double> achievement(scaled.size(), 0);
  for (int row = 0; row < scaled.size(); ++row) {
    for (int k = 0; k < scaled.dimension(); ++k) {
      achievement[row] = std::max(achievement[row], scaled[row][k] * (k == axis ? 1e-6 : 1));
    }
  }
  return static_cast<int>(std::ranges::min_element(achievement) - achievement.begin());
}

}  // namespace

Points ScaledToRange(const Points& objectives) {
  Points scaled = objectives;
  for (int k = 0; k < scaled.dimension(); ++k) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (int row = 0; row < scaled.size(); ++row) {
      if (!std::isfinite(scaled[row][k])) continue;
      low = std::min(low, scaled[row][k]);
      high = std::max(high, scaled[row][k]);
    }
    for (int row = 0; row < scaled.size(); ++row) {
      double& value = scaled[row][k];
      if (std::isfinite(value)) {
        value = high > low ? (value - low) / (high - low) : 0;
      } else {
        value = value < 0 ? 0 : 1;
      }
    }
  }
  return scaled;
}

std::vector<double> PlaneThroughExtremes(const Points& scaled) {
  const int size = scaled.dimension();
  std::vector<double> ones(size, 1);
  std::vector<double> plane = ones;
  Points extremes(size);
  for (int axis = 0; axis < size; ++axis) extremes.Append(scaled[RowClosestToAxis(scaled, axis)]);
  // Gauss-Jordan without pivoting: true extremes put the large entries on the diagonal.
  for (int pivot = 0; pivot < size; ++pivot) {
    if (std::abs(extremes[pivot][pivot]) < 1e-6) return ones;
    for (int row = 0; row < size; ++row) {
      if (row == pivot) continue;
      const double factor = extremes[row][pivot] / extremes[pivot][pivot];
      for (int k = 0; k < size; ++k) extremes[row][k] -= factor * extremes[pivot][k];
      plane[row] -= factor * plane[pivot];
    }
  }
  for (int k = 0; k < size; ++k) plane[k] /= extremes[k][k];
  return std::ranges::min(plane) > 1e-6 ? plane : ones;
}

}  // namespace skerry
