#pragma once

#include <vector>

#include "core/kernel/surface_cells.h"
#include "core/spline/surface.h"

namespace skerry {

// The outline and the holes of the region that `feet` cover, on a surface whose domain is the unit
// square and which is not closed in v. No loop crosses itself or another. The order of the feet
// does not matter. A gap no wider than the length `grain` is no hole, however dense they are.
std::vector<Curve> TrimLoops(const Surface& surface, const SurfaceFeet& feet, double grain = 0);

}  // namespace skerry
