#include "core/papers/candidate_grid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/statistics.h"
#include "core/papers/voxels.h"

namespace skerry::papers {
namespace {

constexpr double kGridMargin = 0.05;  // Of the longest side.
constexpr int kVoxelsPerPoint = 64;
constexpr int kMostVoxels = 1 << 17;
constexpr int kMostCandidates = 32;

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

CandidateGrid::CandidateGrid(const Points& points) {
  const Box box = BoundingBox(points, kGridMargin * BoundingBox(points).LongestSide());
  low_ = box.low;
  double volume = 1;
  for (int k = 0; k < 3; ++k) volume *= box.high[k] - box.low[k];
  edge_ = std::cbrt(volume / std::min(kVoxelsPerPoint * points.size(), kMostVoxels));
  for (int k = 0; k < 3; ++k) {
    counts_[k] = static_cast<int>(std::ceil((box.high[k] - box.low[k]) / edge_));
  }
  ranges_.resize(Offset({counts_[0], 0, 0}));
  Fill(points, {0, 0, 0}, counts_, Indices(points.size()));
}

// The paper drops a point if a rival is nearer to one place in the voxel, which can lose the true
// nearest point. Here the rival must be nearer to all of it.
void CandidateGrid::Fill(const Points& points, Voxel first, Voxel last, std::vector<int> rows) {
  Box block{};
  std::array<double, 3> centre{};
  int widest = 0;
  for (int k = 0; k < 3; ++k) {
    block.low[k] = low_[k] + edge_ * first[k];
    block.high[k] = low_[k] + edge_ * last[k];
    centre[k] = (block.low[k] + block.high[k]) / 2;
    if (last[k] - first[k] > last[widest] - first[widest]) widest = k;
  }
  const int rival = *std::ranges::min_element(
      rows, {}, [&](int row) { return SquaredDistance(points[row], centre.data(), 3); });
  std::erase_if(rows, [&](int row) { return Shadows(points[rival], points[row], block); });
  if (last[widest] - first[widest] > 1) {
    Voxel lower_last = last;
    Voxel upper_first = first;
    lower_last[widest] = upper_first[widest] = (first[widest] + last[widest]) / 2;
    Fill(points, first, lower_last, rows);
    Fill(points, upper_first, last, std::move(rows));
  } else if (rows.size() <= kMostCandidates) {
    while (rows.size() % kBatch != 0) rows.push_back(rival);
    ranges_[Offset(first)] = static_cast<int>(candidates_.size());
    ranges_[Offset(first) + 1] = static_cast<int>(rows.size());
    candidates_.insert(candidates_.end(), rows.begin(), rows.end());
  }
}

std::span<const int> CandidateGrid::Candidates(const double* place) const {
  const double per_edge = 1 / edge_;
  Voxel voxel{};
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const double steps = (place[k] - low_[k]) * per_edge;
    if (!(steps >= 0 && steps < counts_[k])) return {};
    voxel[k] = static_cast<int>(steps);
  }
  return std::span(candidates_).subspan(ranges_[Offset(voxel)], ranges_[Offset(voxel) + 1]);
}

int NearestPoints::Row(const double* place) const {
  const std::span<const int> rows = grid_.Candidates(place);
  if (rows.empty()) return tree_.Nearest(place).row;
  return *std::ranges::min_element(
      rows, {}, [&](int row) { return SquaredDistance(points_[row], place, 3); });
}

double NearestPoints::MeanSquare(const Points& places) const {
  // Looking up all the lists first lets their trips to memory overlap.
  std::vector<std::span<const int>> lists(places.size());
  for (size_t i = 0; i < lists.size(); ++i) lists[i] = grid_.Candidates(places[i]);
  const double* coordinates = points_[0];
  double sum = 0;
  for (size_t i = 0; i < lists.size(); ++i) {
    double least = lists[i].empty() ? tree_.Nearest(places[i]).squared_distance : HUGE_VAL;
    const Vec3 place = Vec3::Load(places[i]);
    for (size_t batch = 0; batch < lists[i].size(); batch += CandidateGrid::kBatch) {
#pragma GCC unroll 4
      for (int j = 0; j < CandidateGrid::kBatch; ++j) {
        const Vec3 gap = Vec3::Load(coordinates + 3 * lists[i][batch + j]) - place;
        least = std::min(Dot(gap, gap), least);
      }
    }
    sum += least;
  }
  return sum / places.size();
}

}  // namespace skerry::papers
