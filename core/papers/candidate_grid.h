// Wagner, Michelitsch and Sacharow's search for nearest points in space (section 6), made exact.
#pragma once

#include <array>
#include <span>
#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/cloud/neighbours.h"

namespace skerry::papers {

// For each voxel in and around the points' box, the only points that can be nearest to a place in
// it.
class CandidateGrid {
 public:
  static constexpr int kBatch = 4;  // Lists are padded to this, so that most are equally long.

  CandidateGrid() = default;
  // The points must not all be at one place.
  explicit CandidateGrid(const Points& points);

  // Empty outside the grid, and where there would be too many to help.
  std::span<const int> Candidates(const double* place) const;

  auto Fields() { return std::tie(low_, edge_, counts_, ranges_, candidates_); }

 private:
  using Voxel = std::array<int, 3>;

  // Lists the candidates of the voxels from `first` up to `last`, which are all among `rows`.
  void Fill(const Points& points, Voxel first, Voxel last, std::vector<int> rows);
  int Offset(Voxel voxel) const {
    return 2 * ((voxel[0] * counts_[1] + voxel[1]) * counts_[2] + voxel[2]);
  }

  std::array<double, 3> low_{};
  double edge_ = 1;
  Voxel counts_{};
  std::vector<int> ranges_;  // For each voxel, the start and length of its part of candidates_.
  std::vector<int> candidates_;
};

// Exact nearest points: from the grid where it has candidates, else from a k-d tree. Thread-safe.
class NearestPoints {
 public:
  // Both must outlive this.
  NearestPoints(const Points& points, const CandidateGrid& grid)
      : points_(points), grid_(grid), tree_(points) {}

  int Row(const double* place) const;
  // The mean over `places` of the squared distance to the nearest point.
  double MeanSquare(const Points& places) const;

 private:
  const Points& points_;
  const CandidateGrid& grid_;
  NeighbourIndex tree_;
};

}  // namespace skerry::papers
