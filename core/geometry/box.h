#pragma once

#include <algorithm>
#include <cmath>

#include "core/base/vec3.h"

namespace skerry {

// An axis-aligned bounding box. It starts empty.
struct Box {
  Vec3 low = {INFINITY, INFINITY, INFINITY};
  Vec3 high = {-INFINITY, -INFINITY, -INFINITY};

  void Include(Vec3 p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  double Diagonal() const { return Norm(high - low); }
  // Zero inside.
  double SquaredDistance(Vec3 p) const {
    const Vec3 gap = {std::max({low.x - p.x, p.x - high.x, 0.0}),
                      std::max({low.y - p.y, p.y - high.y, 0.0}),
                      std::max({low.z - p.z, p.z - high.z, 0.0})};
    return Dot(gap, gap);
  }
  bool Overlaps(const Box& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
           other.low.y <= high.y && low.z <= other.high.z && other.low.z <= high.z;
  }
};

}  // namespace skerry
