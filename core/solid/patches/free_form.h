// Finds the free-form parts of a scan. Primitives can only tile them, and a tile shows itself by
// residuals that its neighbouring points share.
#pragma once

#include <cstdint>
#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

// Replaces each smoothly connected set of tiles by one spline region, or by several where one patch
// cannot follow it.
void ReplaceTilesBySplines(const MeshGraph& graph, double noise, uint64_t seed,
                           std::vector<Region>& regions);

}  // namespace skerry::solid
