#include "core/papers/voxels.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/cloud/neighbours.h"

namespace skerry::papers {
namespace {

std::vector<int> VoxelRepresentatives(const Points& points, const Box& box, double edge) {
  std::map<std::array<int, 3>, std::pair<double, int>> nearest;
  for (int row = 0; row < points.size(); ++row) {
    std::array<int, 3> voxel{};
    std::pair<double, int> entry = {0, row};
    for (int k = 0; k < 3; ++k) {
      const double side = box.high[k] - box.low[k];
      const double count = std::max(1.0, std::round(side / edge));
      const double place = side > 0 ? (points[row][k] - box.low[k]) / side * count : 0;
      voxel[k] = static_cast<int>(std::min(place, count - 1));
      entry.first += Square((place - voxel[k] - 0.5) * side / count);
    }
    auto& best = nearest.try_emplace(voxel, entry).first->second;
    best = std::min(best, entry);
  }
  std::vector<int> rows;
  rows.reserve(nearest.size());
  for (const auto& [voxel, entry] : nearest) rows.push_back(entry.second);
  return rows;
}

}  // namespace

Box BoundingBox(const Points& points, double margin) {
  Box box = {{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
  for (int row = 0; row < points.size(); ++row) {
    for (int k = 0; k < 3; ++k) {
      box.low[k] = std::min(box.low[k], points[row][k] - margin);
      box.high[k] = std::max(box.high[k], points[row][k] + margin);
    }
  }
  return box;
}

Points VoxelFilter(const Points& points, int count) {
  if (points.size() <= count) return points;
  const Box box = BoundingBox(points);
  double coarse = box.LongestSide();
  double fine = coarse / 4096;
  std::vector<int> best;
  for (int halving = 0; halving < 12; ++halving) {
    const double edge = std::sqrt(coarse * fine);
    std::vector<int> rows = VoxelRepresentatives(points, box, edge);
    (rows.size() > count ? fine : coarse) = edge;
    if (rows.size() <= count && rows.size() > best.size()) best = std::move(rows);
  }
  return points.Rows(best);
}

std::array<Vec3, 4> FindCorners(const Points& points) {
  constexpr int kVoxels = 800;
  // Of the longest side: enough that a chance gap along an edge does not pass for a corner.
  constexpr double kReach = 0.25;
  const Box box = BoundingBox(points);
  const double reach = kReach * box.LongestSide();
  const Points even = VoxelFilter(points, kVoxels);
  const NeighbourIndex index(even);
  std::vector<Neighbour> near;
  std::array<Vec3, 4> corners;
  for (int corner = 0; corner < 4; ++corner) {
    // From 0 at the opposite corner of the box to 2 at this one.
    const auto outwards = [&](const double* point) {
      const double x = (point[0] - box.low[0]) / (box.high[0] - box.low[0]);
      const double y = (point[1] - box.low[1]) / (box.high[1] - box.low[1]);
      return (corner / 2 == 1 ? x : 1 - x) + (corner % 2 == 1 ? y : 1 - y);
    };
    std::vector<std::pair<double, double>> ranks;
    for (int row = 0; row < even.size(); ++row) {
      index.Within(even[row], reach, near);
      ranks.emplace_back(outwards(even[row]) > 1.5 ? near.size() : HUGE_VAL, -outwards(even[row]));
    }
    const double* loneliest = even[std::ranges::min_element(ranks) - ranks.begin()];
    // That voxel is only near the corner: climb to the outermost point about there.
    const double* outermost = loneliest;
    for (const double* from = nullptr; from != outermost;) {
      from = outermost;
      for (int row = 0; row < points.size(); ++row) {
        if (SquaredDistance(points[row], from, 3) < Square(reach) &&
            outwards(points[row]) > outwards(outermost)) {
          outermost = points[row];
        }
      }
    }
    corners[corner] = Vec3::Load(outermost);
  }
  return corners;
}

}  // namespace skerry::papers
