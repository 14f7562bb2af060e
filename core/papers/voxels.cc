#include "core/papers/voxels.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/base/statistics.h"

namespace skerry::papers {
namespace {

constexpr double kGridMargin = 0.05;  // Of the longest side.
constexpr int kCandidateBatch = 4;    // Lists are padded to this, so that most are equally long.

double LongestSide(const Box& box) {
  return std::max({box.high[0] - box.low[0], box.high[1] - box.low[1], box.high[2] - box.low[2]});
}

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

// Whether every place in the box is nearer to `rival` than to `point`.
bool Shadows(const double* rival, const double* point, const Box& box) {
  double lead = 0;
  for (int k = 0; k < 3; ++k) {
    const double corner = point[k] > rival[k] ? box.high[k] : box.low[k];
    lead += Square(point[k] - corner) - Square(rival[k] - corner);
  }
  return lead > 1e-14;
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
  double coarse = LongestSide(box);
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
  constexpr double kReach = 0.1;  // Of the longest side: some three voxels.
  const Box box = BoundingBox(points);
  const double reach = kReach * LongestSide(box);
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
    // The filter kept a point from the middle of that voxel; the corner is the outermost nearby.
    const double* outermost = loneliest;
    for (int row = 0; row < points.size(); ++row) {
      if (SquaredDistance(points[row], loneliest, 3) < Square(reach) &&
          outwards(points[row]) > outwards(outermost)) {
        outermost = points[row];
      }
    }
    corners[corner] = Vec3::Load(outermost);
  }
  return corners;
}

CandidateGrid::CandidateGrid(const Points& points, int voxels)
    : points_(points),
      outside_(points),
      box_(BoundingBox(points, kGridMargin * LongestSide(BoundingBox(points)))) {
  double volume = 1;
  for (int k = 0; k < 3; ++k) volume *= box_.high[k] - box_.low[k];
  edge_ = std::cbrt(volume / voxels);
  for (int k = 0; k < 3; ++k) {
    counts_[k] = static_cast<int>(std::ceil((box_.high[k] - box_.low[k]) / edge_));
  }
  ranges_.resize(static_cast<size_t>(counts_[0]) * counts_[1] * counts_[2]);
  Fill({0, 0, 0}, counts_, Indices(points.size()));
}

// The paper drops a point if a rival is nearer to one place in the voxel, which can lose the true
// nearest point. Here the rival must be nearer to all of it.
void CandidateGrid::Fill(Cell first, Cell last, std::vector<int> rows) {
  Box block{};
  std::array<double, 3> centre{};
  int widest = 0;
  for (int k = 0; k < 3; ++k) {
    block.low[k] = box_.low[k] + edge_ * first[k];
    block.high[k] = box_.low[k] + edge_ * last[k];
    centre[k] = (block.low[k] + block.high[k]) / 2;
    if (last[k] - first[k] > last[widest] - first[widest]) widest = k;
  }
  const int rival = *std::ranges::min_element(
      rows, {}, [&](int row) { return SquaredDistance(points_[row], centre.data(), 3); });
  std::erase_if(rows, [&](int row) { return Shadows(points_[rival], points_[row], block); });
  if (last[widest] - first[widest] == 1) {
    Range& range = ranges_[Offset(first)];
    range.begin = candidates_.size();
    candidates_.insert(candidates_.end(), rows.begin(), rows.end());
    while (candidates_.size() % kCandidateBatch != 0) candidates_.push_back(rival);
    range.end = candidates_.size();
    return;
  }
  Cell lower_last = last;
  Cell upper_first = first;
  lower_last[widest] = upper_first[widest] = (first[widest] + last[widest]) / 2;
  Fill(first, lower_last, rows);
  Fill(upper_first, last, std::move(rows));
}

Neighbour CandidateGrid::Nearest(Vec3 place) const {
  const std::array<double, 3> query = {place.x, place.y, place.z};
  const double per_edge = 1 / edge_;
  Cell cell{};
  for (int k = 0; k < 3; ++k) {
    const double steps = (query[k] - box_.low[k]) * per_edge;
    if (!(steps >= 0 && steps < counts_[k])) return outside_.Nearest(query.data());
    cell[k] = static_cast<int>(steps);
  }
  const auto [begin, end] = ranges_[Offset(cell)];
  const double* coordinates = points_[0];
  Neighbour best = {-1, HUGE_VAL};
  for (uint32_t batch = begin; batch < end; batch += kCandidateBatch) {
    for (int i = 0; i < kCandidateBatch; ++i) {
      const int row = candidates_[batch + i];
      const Vec3 gap = Vec3::Load(coordinates + 3 * row) - place;
      const double squared = Dot(gap, gap);
      best.row += (row - best.row) & -static_cast<int>(squared < best.squared_distance);
      best.squared_distance = std::min(squared, best.squared_distance);
    }
  }
  return best;
}

}  // namespace skerry::papers
