#pragma once

#include <algorithm>
#include <span>

#include "core/base/vec3.h"

namespace skerry {

// The point of the segment from `a` to `b` that is nearest to `p`.
inline Vec3 NearestOnSegment(Vec3 p, Vec3 a, Vec3 b) {
  const Vec3 step = b - a;
  const double squared_length = Dot(step, step);
  if (squared_length == 0) return a;
  return a + std::clamp(Dot(p - a, step) / squared_length, 0.0, 1.0) * step;
}

inline double DistanceToPolyline(Vec3 p, std::span<const Vec3> corners) {
  double least = Norm(p - corners[0]);
  for (size_t i = 1; i < corners.size(); ++i) {
    least = std::min(least, Norm(p - NearestOnSegment(p, corners[i - 1], corners[i])));
  }
  return least;
}

inline double PolylineLength(std::span<const Vec3> corners) {
  double length = 0;
  for (size_t i = 1; i < corners.size(); ++i) length += Norm(corners[i] - corners[i - 1]);
  return length;
}

}  // namespace skerry
