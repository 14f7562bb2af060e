// Region growing: from a small seed to all the vertices that lie on its primitive.
#pragma once

#include <limits>
#include <span>
#include <vector>

#include "core/evolve/rng.h"
#include "core/solid/regions/region.h"

namespace skerry::solid {

// The vertices that lie on a surface, with their squared distances in units of the noise.
struct Support {
  std::vector<int> vertices;
  std::vector<float> costs;
};

// Spreads from those of `starts` that fit the surface, over up to `most` vertices that do. It may
// step over one that does not, since sampling breaks up a narrow face.
Support FloodSupport(const MeshGraph& graph, const ImplicitSurface& surface, double noise,
                     std::span<const int> starts, size_t most = std::numeric_limits<size_t>::max());

// Adds a region for each seed of `seed_size` unclaimed vertices that lies on a primitive. The new
// regions may overlap the others.
void GrowRegions(const MeshGraph& graph, double noise, int seed_size, Rng& rng,
                 std::vector<Region>& regions);

}  // namespace skerry::solid
