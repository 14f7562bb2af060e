// A mesh that a CAD program made of a part, read as the flat and curved faces that it stands for.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"

namespace skerry {

struct FacetMesh {
  std::vector<Vec3> vertices;
  std::vector<std::array<int, 3>> triangles;  // None has two equal corners.
  // Corner k of triangle t is numbered 3 t + k, as is the side from it to the next corner. For each
  // side, the one that runs back along it, or -1.
  std::vector<int> twins;
  double extent = 0;    // The diagonal of its box.
  bool closed = false;  // An even number of triangles meet at each side.

  static int Next(int corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }
  int corners() const { return 3 * static_cast<int>(triangles.size()); }
  Vec3 At(int corner) const { return vertices[triangles[corner / 3][corner % 3]]; }
  Vec3 Side(int corner) const { return At(Next(corner)) - At(corner); }
  // Along its normal, and as long as its area.
  Vec3 Area(int triangle) const { return 0.5 * Cross(Side(3 * triangle), Side(3 * triangle + 1)); }
};

// Joins vertices that all but coincide, and cuts the polygons into triangles. Requires points in
// space, and polygons of their rows.
FacetMesh JoinFacets(const Points& vertices, std::span<const std::vector<int>> polygons);

// For each side, the step from its middle to the surface that the mesh stands for. Where triangles
// meet at small angles that surface is smooth; flat faces stay flat, and sharp edges sharp.
std::vector<Vec3> SideBulges(const FacetMesh& mesh);

}  // namespace skerry
