#pragma once

#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/spline/knot_vector.h"

namespace skerry {

// A B-spline or NURBS curve in any dimension.
struct Curve {
  KnotVector knots;
  Points control;               // knots.distinct_count() Cartesian points: none is repeated.
  std::vector<double> weights;  // One for each control point, all positive; or none.

  int dimension() const { return control.dimension(); }
  int size() const { return control.size(); }
  bool closed() const { return knots.closed(); }

  bool operator==(const Curve&) const = default;
  auto Fields() { return std::tie(knots, control, weights); }
  bool IsWellFormed() const {
    return (control.empty() || size() == knots.distinct_count()) &&
           (weights.empty() || weights.size() == size());
  }
};

// Writes C(u), and C'(u) and C''(u) unless null, each to dimension() doubles.
void Evaluate(const Curve& curve, double u, double* point, double* first = nullptr,
              double* second = nullptr);

// The points at knots.Samples(per_span).
Points Polyline(const Curve& curve, int per_span);

// The same shape as an open curve whose end knots are repeated degree + 1 times.
Curve Clamped(const Curve& curve);

double Length(const Curve& curve);

// The integral of squared curvature along the arc.
double Strain(const Curve& curve);

}  // namespace skerry
