// Where a fitted surface wants more knots, and which it can spare.
#pragma once

#include <array>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"
#include "core/spline/surface.h"

namespace skerry {

// For one direction. Both kinds of figure estimate a change in the sum of squared errors.
struct AxisAdvice {
  static constexpr int kBinsPerSpan = 3;

  std::vector<double> gains;  // For each bin of each span: of a knot there. All are positive.
  std::vector<double> costs;  // For each inner knot: of removing it.
};

using KnotAdvice = std::array<AxisAdvice, 2>;

// With `minimax`, large errors count for far more than their square. The knots must all be simple.
KnotAdvice AdviseOnKnots(const Surface& surface, const Points& points, const SurfaceFeet& feet,
                         bool minimax);

}  // namespace skerry
