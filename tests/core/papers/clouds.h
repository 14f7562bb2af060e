// Small seeded clouds for the published methods.
#pragma once

#include <array>
#include <cmath>

#include "core/base/points.h"
#include "core/evolve/rng.h"

namespace skerry::papers {

inline constexpr double kWaveNoise = 0.01;

inline Points NoisyWave(int count = 300) {
  Rng rng({1});
  Points points(2);
  while (points.size() < count) {
    const double t = rng.Uniform();
    const std::array point = {t + kWaveNoise * rng.Normal(),
                              0.25 * std::sin(6 * t) + kWaveNoise * rng.Normal()};
    points.Append(point.data());
  }
  return points;
}

// A steep ridge along y, over [0, 1] x [0, 1.5].
inline Points Ridge(int count = 1000) {
  Rng rng({2});
  Points points(3);
  while (points.size() < count) {
    const double x = rng.Uniform();
    const std::array point = {x, rng.Uniform(0, 1.5), 0.2 * std::exp(-Square((x - 0.5) / 0.08))};
    points.Append(point.data());
  }
  return points;
}

}  // namespace skerry::papers
