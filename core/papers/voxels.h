// Wagner, Michelitsch and Sacharow's uses of a grid of voxels (section 6), for points in space.
#pragma once

#include <algorithm>
#include <array>

#include "core/base/points.h"
#include "core/base/vec3.h"

namespace skerry::papers {

struct Box {
  std::array<double, 3> low;
  std::array<double, 3> high;

  double LongestSide() const {
    return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]});
  }
};

// The points' bounding box, with `margin` added on every side.
Box BoundingBox(const Points& points, double margin = 0);

// The point nearest the centre of each occupied voxel, for the voxel size that leaves the most
// points up to `count`. Requires count >= 8.
Points VoxelFilter(const Points& points, int count);

// The corners of a sheet whose sides run along x and y, in the order (low x, low y), (low, high),
// (high, low), (high, high). Each is where, in its quarter, the fewest occupied voxels are near.
std::array<Vec3, 4> FindCorners(const Points& points);

}  // namespace skerry::papers
