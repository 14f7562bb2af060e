// Seeded surfaces and scans of known shapes.
#pragma once

#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "core/evolve/rng.h"
#include "core/spline/surface.h"

namespace skerry {

using SheetShape = std::function<Vec3(double u, double v)>;

// `count` noisy points of `shape` over the unit square, where `keep` allows.
inline Points ScanOf(const SheetShape& shape, int count, double noise, uint64_t seed = 1,
                     const std::function<bool(double u, double v)>& keep = nullptr) {
  Rng rng({seed});
  Points points(3, count);
  for (int row = 0; row < count;) {
    const double u = rng.Uniform();
    const double v = rng.Uniform();
    if (keep && !keep(u, v)) continue;
    (shape(u, v) + noise * Vec3{rng.Normal(), rng.Normal(), rng.Normal()}).Store(points[row++]);
  }
  return points;
}

inline Vec3 Dunes(double u, double v) { return {u, v, 0.1 * std::sin(5 * u) * std::cos(3 * v)}; }

inline Vec3 Barrel(double u, double v) {
  const double radius = 0.4 + 0.1 * std::sin(3 * v);
  const double angle = 2 * std::numbers::pi * u;
  return {radius * std::cos(angle), radius * std::sin(angle), v};
}

// A gently rumpled sheet or tube. The seed also chooses its degrees, its uneven knots, and whether
// it is closed and rational.
inline Surface RumpledSurface(uint64_t seed) {
  Rng rng({seed});
  const auto knots = [&rng](int degree, bool closed) {
    std::vector<double> inner(closed ? 8 + rng.Below(3) : rng.Below(6));
    for (size_t k = 0; k < inner.size(); ++k)
      inner[k] = (k + rng.Uniform(0.7, 1.3)) / (inner.size() + 1);
    return KnotVector::FromInner(degree, inner, closed);
  };
  const bool closed = seed % 3 == 2;
  Surface surface;
  surface.u = knots(seed % 2 == 0 ? 3 : 1 + rng.Below(5), closed);
  surface.v = knots(seed % 2 == 0 ? 3 : 1 + rng.Below(5), false);
  surface.control = Points(3, surface.u.distinct_count() * surface.v.distinct_count());
  for (int i = 0; i < surface.u.distinct_count(); ++i) {
    for (int j = 0; j < surface.v.distinct_count(); ++j) {
      const Vec3 even = (closed ? Barrel : Dunes)(surface.u.Greville(i), surface.v.Greville(j));
      (even + 0.003 * Vec3{rng.Normal(), rng.Normal(), rng.Normal()})
          .Store(surface.control[surface.Index(i, j)]);
      if (seed % 4 >= 2) surface.weights.push_back(rng.Uniform(0.95, 1.05));
    }
  }
  return surface;
}

inline SheetShape ShapeOf(const Surface& surface) {
  return [surface](double u, double v) { return Evaluate(surface, u, v).position; };
}

}  // namespace skerry
