// Divides a scan's mesh into regions that lie on primitives.
#pragma once

#include <vector>

#include "core/evolve/rng.h"
#include "core/solid/regions/region.h"

namespace skerry::solid {

// Keeps what is good of `regions`, which may be empty or overlap, and covers the rest of the mesh
// with new ones, from large seeds to small. Vertices that fit no primitive stay in no region.
// If `scale` is positive, `noise` is only a first estimate, and becomes that many times the
// residuals'.
void Segment(const MeshGraph& graph, double scale, Rng& rng, double& noise,
             std::vector<Region>& regions);

}  // namespace skerry::solid
