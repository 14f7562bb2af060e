#pragma once

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"

namespace skerry {

// For each point, the vector to it from its foot.
Points GapsFromFeet(const SurfaceCells& cells, const Points& points, SurfaceFeet feet);

}  // namespace skerry
