// The linear least-squares fit of a curve to points whose parameters are given.
#pragma once

#include <span>

#include "core/base/points.h"
#include "core/spline/curve.h"

namespace skerry {

// The curve on `knots` with the least sum of |C(u[i]) - points[i]|^2. `weights` are the NURBS
// weights to keep, or none. Control points that the data leave free line up with their neighbours,
// so any number of points from one up will do. With `fix_ends`, the first and last control points
// of an open curve are the first and last points.
Curve FitCurveAt(const KnotVector& knots, const Points& points, std::span<const double> u,
                 std::span<const double> weights = {}, bool fix_ends = false);

}  // namespace skerry
