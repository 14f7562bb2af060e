#include "core/surface/net.h"

#include <algorithm>
#include <cmath>

#include "core/job/limits.h"

namespace skerry {

std::array<double, 4> HomogeneousControl(const Surface& surface, int index) {
  const double weight = surface.weights.empty() ? 1 : surface.weights[index];
  const double* point = surface.control[index];
  return {weight * point[0], weight * point[1], weight * point[2], weight};
}

std::vector<double> GrevilleSteps(const KnotVector& knots) {
  std::vector<double> steps(knots.distinct_count() - (knots.closed() ? 0 : 1));
  for (int i = 0; i < steps.size(); ++i) steps[i] = knots.Greville(i + 1) - knots.Greville(i);
  return steps;
}

std::array<double, 2> SideLengths(const Surface& surface) {
  const int rows = surface.u.distinct_count();
  const int columns = surface.v.distinct_count();
  std::array<double, 2> sides{};
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      const auto edge = [&](int to_i, int to_j) {
        return std::sqrt(SquaredDistance(surface.control[surface.Index(i, j)],
                                         surface.control[surface.Index(to_i, to_j)], 3));
      };
      if (i + 1 < surface.u.count()) sides[0] += edge(i + 1, j) / columns;
      if (j + 1 < surface.v.count()) sides[1] += edge(i, j + 1) / rows;
    }
  }
  const double least = std::max(1e-4 * (sides[0] + sides[1]), 1e-100);
  return {std::max(sides[0], least), std::max(sides[1], least)};
}

std::array<int, 2> NetOfSize(int size, std::array<double, 2> sides, int least) {
  const auto count = [&](double ideal, int most) {
    return std::max(least, static_cast<int>(std::min<double>({ideal, 1.0 * most, kMaxNetSide})));
  };
  const int rows = count(std::round(std::sqrt(size * sides[0] / sides[1])), size / least);
  return {rows, count(1.0 * size / rows, size)};
}

}  // namespace skerry
