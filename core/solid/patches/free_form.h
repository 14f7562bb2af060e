// Finds the free-form parts of a scan. Primitives can only tile them, and a tile shows itself by
// residuals that its neighbouring points share.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

// Replaces each smoothly connected set of tiles by one spline region, or by several where one patch
// cannot follow it. A region that lies mostly on `suspect` vertices counts as a tile too; there is
// a flag for each vertex, or none.
void ReplaceTilesBySplines(const MeshGraph& graph, double noise, uint64_t seed,
                           std::span<const char> suspect, std::vector<Region>& regions);

}  // namespace skerry::solid
