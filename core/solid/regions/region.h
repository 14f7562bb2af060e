// Regions of a scan's mesh that each lie on one surface.
#pragma once

#include <span>
#include <vector>

#include "core/brep/implicit_surface.h"
#include "core/solid/meshing/scan_mesh.h"
#include "core/solid/primitives/recognition.h"

namespace skerry::solid {

struct Region {
  ImplicitSurface surface;
  std::vector<int> members;  // Vertices.
};

inline constexpr int kNoRegion = -1;

// In standard deviations of the noise: a vertex this near a surface may lie on it.
inline constexpr double kFitWidth = 3.5;

// Each vertex's region, or kNoRegion.
std::vector<int> LabelsOf(std::span<const Region> regions, int vertex_count);
void SetMembers(std::span<const int> labels, std::vector<Region>& regions);

// Up to `most` of the vertices, evenly chosen.
OrientedPoints SampleOf(const MeshGraph& graph, std::span<const int> vertices, size_t most);

// The region's members less those at its border that may as well lie on the neighbour. They would
// bend a fit, since on a convex edge all the neighbour's points lie to one side.
std::vector<int> SureMembers(const MeshGraph& graph, std::span<const Region> regions,
                             std::span<const int> labels, int region, double noise);

// The primitive, facing as the sample's normals do.
ImplicitSurface Facing(const Primitive& primitive, const OrientedPoints& sample);

// The mesh sides that join two regions.
struct Adjacency {
  int first, second;  // first < second
  int sides = 0;
  int smooth_sides = 0;  // Those at which the two surfaces have about the same normal.

  bool smooth() const { return 2 * smooth_sides > sides; }
};

std::vector<Adjacency> FindAdjacencies(const MeshGraph& graph, std::span<const Region> regions,
                                       std::span<const int> labels);

// The connected sets of vertices with equal labels, in the order of their first vertices.
std::vector<std::vector<int>> LabelComponents(const MeshGraph& graph, std::span<const int> labels);

}  // namespace skerry::solid
