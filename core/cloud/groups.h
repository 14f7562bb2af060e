// Separate groups of points in one cloud.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "core/base/points.h"

namespace skerry {

inline constexpr int kMaxGroups = 100;  // A group holds at least a hundredth of the points.

// Some points of each group. The groups are numbered from 0, the largest first.
struct Groups {
  int count = 1;
  Points anchors;
  std::vector<uint8_t> labels;  // The group of each anchor.

  // The group of the anchor nearest to each of `points`.
  std::vector<uint8_t> Label(const Points& points) const;

  auto Fields() { return std::tie(count, anchors, labels); }
};

// Finds the groups in a sample of up to a few thousand distinct points. Clutter, uneven density and
// a short gap in a curve or a sheet make no group. With a `wanted` count other than 0, the nearest
// groups are joined or narrower gaps heeded to reach it; there may still be fewer.
Groups FindGroups(const Points& sample, int wanted);

}  // namespace skerry
