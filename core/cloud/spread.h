// How a few nearby points spread: the measure behind the tests for clutter, curves and sheets.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"
#include "core/cloud/neighbours.h"

namespace skerry::survey {

// The points in three coordinates: padded with zeros, or along their three principal axes.
std::vector<Vec3> InThreeAxes(const Points& points);

// Principal variances as ratios. A line has no width; a plane has width but no depth.
struct Proportions {
  double width = 0;  // The second variance over the first.
  double depth = 0;  // The third over the second.
};

// The covariance of points that are added one by one. Give them about a nearby origin.
class Spread {
 public:
  void Add(Vec3 point);

  Vec3 Mean() const { return (1.0 / count_) * sum_; }
  Proportions proportions() const;
  // The principal directions, widest first.
  std::array<Vec3, 3> Axes() const;

 private:
  std::array<double, 9> Covariance() const;

  int count_ = 0;
  Vec3 sum_;
  std::array<Vec3, 3> products_;
};

// The spread of one point and its neighbours, about that point.
Spread SpreadAround(std::span<const Vec3> places, int row, std::span<const Neighbour> neighbours);

}  // namespace skerry::survey
