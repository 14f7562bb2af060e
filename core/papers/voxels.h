// Wagner, Michelitsch and Sacharow's uses of a grid of voxels (section 6), for points in space.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"
#include "core/cloud/neighbours.h"

namespace skerry::papers {

struct Box {
  std::array<double, 3> low;
  std::array<double, 3> high;
};

// The points' bounding box, with `margin` added on every side.
Box BoundingBox(const Points& points, double margin = 0);

// The point nearest the centre of each occupied voxel, for the voxel size that leaves the most
// points up to `count`. Requires count >= 8.
Points VoxelFilter(const Points& points, int count);

// The corners of a sheet whose sides run along x and y, in the order (low x, low y), (low, high),
// (high, low), (high, high). Each is where, in its quarter, the fewest occupied voxels are near.
std::array<Vec3, 4> FindCorners(const Points& points);

// Exact nearest points. Each voxel lists the only points that can be nearest to a place in it; a
// k-d tree serves places outside the grid. Thread-safe.
class CandidateGrid {
 public:
  // `points` must not be empty or all at one place, and must outlive the grid.
  CandidateGrid(const Points& points, int voxels);

  Neighbour Nearest(Vec3 place) const;

 private:
  using Cell = std::array<int, 3>;
  struct Range {
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  // Lists the candidates of the voxels from `first` up to `last`, which are all among `rows`.
  void Fill(Cell first, Cell last, std::vector<int> rows);
  size_t Offset(Cell cell) const {
    return (static_cast<size_t>(cell[0]) * counts_[1] + cell[1]) * counts_[2] + cell[2];
  }

  const Points& points_;
  NeighbourIndex outside_;
  Box box_;
  double edge_ = 0;
  Cell counts_{};
  std::vector<Range> ranges_;  // For each voxel, its part of candidates_.
  std::vector<int> candidates_;
};

}  // namespace skerry::papers
