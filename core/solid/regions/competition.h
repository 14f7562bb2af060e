// Shares the vertices out among overlapping regions.
#pragma once

#include <span>
#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

// Drops the regions that explain nothing of their own, and gives each vertex to at most one of the
// rest. A vertex that two surfaces fit alike goes to the nearer region, which puts the border of
// tangent faces where they touch. A spline keeps those of its members that it fits, and gains none.
void AssignVertices(const MeshGraph& graph, double noise, std::vector<Region>& regions);

// Gives each vertex with kNoRegion the label of the adjoining surface that is nearest to it. Other
// negative labels stay, and do not spread.
void FillLabels(const MeshGraph& graph, std::span<const Region> regions, std::vector<int>& labels);

// As FillLabels, and then also gives away each piece of a region that its neighbours explain.
void CompleteLabels(const MeshGraph& graph, std::span<const Region> regions, double noise,
                    std::vector<int>& labels);

}  // namespace skerry::solid
