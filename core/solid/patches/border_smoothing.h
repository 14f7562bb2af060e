#pragma once

#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

// Straightens the smooth borders of spline regions, and opens the angles at which they meet, as far
// as both surfaces fit the vertices. No geometry fixes such a border, so a plain one is best.
void SmoothSplineBorders(const MeshGraph& graph, double noise, std::vector<Region>& regions);

}  // namespace skerry::solid
