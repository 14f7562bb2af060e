// Seeded clouds of known shape.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "core/base/points.h"
#include "core/base/statistics.h"
#include "core/evolve/rng.h"

namespace skerry::shapes {

using Place = std::vector<double>;

inline constexpr double kTurn = 2 * std::numbers::pi;

inline Place Wave(double t) { return {t, 0.25 * std::sin(kTurn * t)}; }
inline Place Circle(double t) { return {std::cos(kTurn * t), std::sin(kTurn * t)}; }
inline Place Helix(double t) { return {std::cos(3 * kTurn * t), std::sin(3 * kTurn * t), 3 * t}; }
inline Place Swell(double u, double v) { return {u, v, 0.2 * std::sin(3 * u) * std::cos(2 * v)}; }

// `count` points, the ith at place(i, rng), with Gaussian noise in each coordinate.
template <class Function>
Points Draw(int count, double noise, uint64_t seed, Function place) {
  Rng rng({seed});
  std::vector<double> coordinates;
  for (int i = 0; i < count; ++i) {
    for (const double x : place(i, rng)) coordinates.push_back(x + noise * rng.Normal());
  }
  return {static_cast<int>(coordinates.size() / count), coordinates};
}

// In order, at even steps of t in [0, 1).
template <class Function>
Points Trace(Function curve, int count, double noise = 0, uint64_t seed = 1) {
  return Draw(count, noise, seed, [&](int i, Rng&) { return curve(1.0 * i / count); });
}

// At random (u, v) in the unit square.
template <class Function>
Points Scatter(Function patch, int count, double noise = 0, uint64_t seed = 1) {
  return Draw(count, noise, seed, [&](int, Rng& rng) {
    const double u = rng.Uniform();
    return patch(u, rng.Uniform());
  });
}

// Fills the cube from `low` to `high` in every coordinate.
inline Points Clutter(int dimension, int count, double low, double high, uint64_t seed = 9) {
  return Draw(count, 0, seed, [&](int, Rng& rng) {
    Place place(dimension);
    for (double& x : place) x = rng.Uniform(low, high);
    return place;
  });
}

// Scaled about the origin, then shifted along the first axis.
inline Points Moved(Points points, double scale, double shift) {
  for (double& x : points.coordinates()) x *= scale;
  for (int row = 0; row < points.size(); ++row) points[row][0] += shift;
  return points;
}

inline Points Joined(Points a, const Points& b) {
  for (int row = 0; row < b.size(); ++row) a.Append(b[row]);
  return a;
}

inline Points Shuffled(const Points& points, uint64_t seed = 1) {
  std::vector<int> rows = Indices(points.size());
  Rng({seed}).Shuffle(rows);
  return points.Rows(rows);
}

}  // namespace skerry::shapes
