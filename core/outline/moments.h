// The sums over some points from which their squared distances to any line or circle follow.
#pragma once

#include <array>
#include <tuple>

#include "core/base/vec3.h"

namespace skerry::outline {

// The coefficients of 1, x, y and x^2 + y^2, whose sum is 0 on a line or a circle.
using Quadric = std::array<double, 4>;

class Moments {
 public:
  Moments() = default;
  // x and y count from `origin`. One near the points keeps the sums from cancelling.
  explicit Moments(Vec3 origin) : origin_(origin) {}

  void Add(Vec3 point) {
    const double x = point.x - origin_.x;
    const double y = point.y - origin_.y;
    const Quadric terms = {1, x, y, x * x + y * y};
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < 4; ++j) sums_[i][j] += terms[i] * terms[j];
    }
  }

  Vec3 origin() const { return origin_; }
  double count() const { return sums_[0][0]; }

  struct Misfits {
    double line = 0;    // The sum of squared distances to the best line,
    double circle = 0;  // and to the best circle by Taubin's approximation.
    double spread = 0;  // The mean squared distance from the centroid.
  };
  Misfits BestMisfits() const;

  // Rows whose products with a quadric have the same sum of squares as its values at the points.
  std::array<Quadric, 4> Root() const;

  auto Fields() { return std::tie(origin_, sums_); }

 private:
  Vec3 origin_;
  std::array<Quadric, 4> sums_{};
};

}  // namespace skerry::outline
