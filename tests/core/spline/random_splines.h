// Seeded splines of every kind: open and closed, rational or not, with repeated knots.
#pragma once

#include <algorithm>
#include <vector>

#include "core/evolve/rng.h"
#include "core/spline/surface.h"

namespace skerry::spline_test {

// Knots lie on multiples of 1/16, so that a test can keep clear of them.
inline KnotVector RandomKnots(Rng& rng) {
  const int degree = 1 + rng.Below(kMaxDegree);
  const bool closed = rng.Chance(0.5);
  const size_t count = (closed ? degree : 0) + rng.Below(2) * rng.Below(7);
  std::vector<double> inner;
  while (inner.size() < count) {
    const double knot = closed && rng.Chance(0.2) ? 0 : (1 + rng.Below(15)) / 16.0;
    if (std::ranges::count(inner, knot) + (knot == 0 ? 1 : 0) < degree) inner.push_back(knot);
  }
  std::ranges::sort(inner);
  return KnotVector::FromInner(degree, inner, closed);
}

inline double AwayFromKnots(Rng& rng) { return (rng.Below(16) + rng.Uniform(0.1, 0.9)) / 16; }

template <class Spline>
void FillAtRandom(int dimension, int count, Spline& spline, Rng& rng) {
  spline.control = Points(dimension, count);
  for (double& x : spline.control.coordinates()) x = rng.Uniform(-1, 1);
  spline.weights.resize(rng.Chance(0.5) ? count : 0);
  for (double& weight : spline.weights) weight = rng.Uniform(0.5, 2);
}

inline Curve RandomCurve(Rng& rng) {
  Curve curve;
  curve.knots = RandomKnots(rng);
  FillAtRandom(2 + rng.Below(4), curve.knots.distinct_count(), curve, rng);
  return curve;
}

inline Surface RandomSurface(Rng& rng) {
  Surface surface;
  surface.u = RandomKnots(rng);
  surface.v = RandomKnots(rng);
  FillAtRandom(3, surface.u.distinct_count() * surface.v.distinct_count(), surface, rng);
  return surface;
}

// An exact quarter circle from (radius, 0) to (0, radius).
inline Curve QuarterCircle(double radius) {
  return {KnotVector::Even(2, 3, false),
          Points(2, {radius, 0, radius, radius, 0, radius}),
          {1, std::sqrt(0.5), 1}};
}

}  // namespace skerry::spline_test
