// A curve turns and runs no more than its control polygon does, so the polygon is what we restrain.
#pragma once

#include <vector>

#include "core/curve/problem.h"

namespace skerry::curve_fit {

// What a turn of the polygon costs in log-likelihood, for each unit of Polygon::Turn.
inline constexpr double kTurnCost = 1.0;

// Edge i leads from control point i to the next. Corner i lies between edge i and the next.
class Polygon {
 public:
  explicit Polygon(const Curve& curve);

  int edges() const { return static_cast<int>(lengths_.size()); }
  int corners() const { return closed_ ? edges() : edges() - 1; }
  int Next(int edge) const { return edge + 1 < edges() ? edge + 1 : 0; }
  double length(int edge) const { return lengths_[edge]; }
  const double* direction(int edge) const { return directions_[edge]; }

  // The squared difference of the two directions: the squared angle if small, and at most 4.
  double Turn(int corner) const;
  // Turn times this stands for the curve's strain about the corner.
  double StrainFactor(int corner) const { return 2 / (length(corner) + length(Next(corner))); }

  double Length() const;
  double Turning() const;
  double Penalty(const Style& style) const;

 private:
  bool closed_;
  std::vector<double> lengths_;
  Points directions_;
};

}  // namespace skerry::curve_fit
