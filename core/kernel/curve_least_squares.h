// The linear least-squares fit of a curve to points whose parameters are given.
#pragma once

#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/banded.h"
#include "core/spline/curve.h"

namespace skerry {

// The normal equations for the control points on some knots. All coordinates share one matrix.
class CurveSystem {
 public:
  CurveSystem(const KnotVector& knots, int dimension);

  // Fixes a control point at `point`, which must outlive this. Call it before any Add that names
  // it.
  void Hold(int index, const double* point);
  // Adds weight |sum of values[j] P(first + j) - target|^2, for up to degree + 1 values, or 3. A
  // null target is the origin.
  void Add(int first, std::span<const double> values, const double* target, double weight = 1);
  // The control points; none if rounding has left the matrix indefinite.
  Points Solve();

 private:
  int Place(int index) const { return closed_ ? FoldedPlace(index, count_) : index; }
  void AddToSums(int index, double factor, const double* point);

  int count_;
  bool closed_;
  BandedMatrix matrix_;
  Points sums_;  // The right-hand side of each control point.
  std::vector<const double*> held_;
};

// The curve on `knots` with the least sum of |C(u[i]) - points[i]|^2. `weights` are the NURBS
// weights to keep, or none. Control points that the data leave free line up with their neighbours,
// so any number of points from one up will do. With `fix_ends`, the first and last control points
// of an open curve are the first and last points.
Curve FitCurveAt(const KnotVector& knots, const Points& points, std::span<const double> u,
                 std::span<const double> weights = {}, bool fix_ends = false);

}  // namespace skerry
