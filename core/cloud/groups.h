// Separate groups of points in one cloud, as their spacing shows them.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry {

// Some points of each group. The groups are numbered from 0, the largest first.
struct Groups {
  int count = 1;
  Points anchors;
  std::vector<int> labels;  // The group of each anchor.

  // The group of the anchor nearest to each of `points`.
  std::vector<int> Label(const Points& points) const;
};

// Curves that run side by side are groups; the lines of a sheet's raster are not.
enum class GroupKind { kCurves, kSheets };

// Finds the groups in a sample of up to about a million distinct points. Clutter, uneven density
// and a short gap in a curve or a sheet make no group. With a `wanted` count other than 0, the
// nearest groups are joined or narrower gaps heeded to reach it; there may still be fewer.
Groups FindGroups(const Points& sample, int wanted, GroupKind kind = GroupKind::kCurves);

}  // namespace skerry
