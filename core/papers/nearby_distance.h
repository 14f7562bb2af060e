// The mean squared distance from points to each of many surfaces that differ little from one.
#pragma once

#include <array>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"

namespace skerry::papers {

// Each point starts at the same place within the same cell as its foot on the reference surface,
// and takes one Gauss-Newton step. Its distance is the one that the step predicts, whose error is
// of second order in the step. Nothing is sorted or stored, so this is several times as fast as
// RefineFeet. Gives the same bits at any vector width. Thread-safe.
class NearbyDistance {
 public:
  static constexpr int kWidth = 8;
  // Up to kWidth points of one cell. (s, t) runs over the unit square; `counts` is 1, or 0 for
  // padding.
  struct Pack {
    std::array<double, kWidth> x, y, z, s, t, counts;
    int cell;
  };

  NearbyDistance() = default;
  // `feet` are those of `points` on the open surface `reference`.
  NearbyDistance(const Surface& reference, const Points& points, SurfaceFeet feet);

  // `surface` must be rational, and have as many spans in each direction as the reference.
  double MeanSquare(const Surface& surface) const;

 private:
  int count_ = 0;
  std::vector<Pack> packs_;
};

}  // namespace skerry::papers
