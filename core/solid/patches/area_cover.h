#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

struct AreaContext {
  const MeshGraph& graph;
  double noise;
  uint64_t seed;
  std::span<const Region> regions;
  std::span<const int> labels;
  std::span<const char> around;  // For each region, whether the splines may overlap into it.
};

// Covers the vertices of a smooth area with one spline region, or by halving with several. Nothing
// if that takes too many.
std::vector<Region> CoverArea(const AreaContext& context, std::vector<int> area);

}  // namespace skerry::solid
