// A patch is torn where it reaches neighbouring points from two sides, as when it curls round a
// bump until its ends meet. It then has a slit or lies over itself, though it has no fold.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"
#include "core/spline/surface.h"

namespace skerry {

using Link = std::array<int, 2>;  // The rows of two points that are neighbours.

// Links among the first few thousand of `points`, which must be in random order.
std::vector<Link> NeighbourLinks(const Points& points);

// How many links the patch tears; 0 if they are too few to be a seam. Its domain must be the unit
// square.
int CountTears(const Surface& surface, const Points& points, const SurfaceFeet& feet,
               std::span<const Link> links);

}  // namespace skerry
