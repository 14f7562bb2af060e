// The Delaunay tetrahedralisation of points in space.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/vec3.h"

namespace skerry {

struct Tetrahedron {
  std::array<int, 4> corners;     // Positively oriented.
  std::array<int, 4> neighbours;  // Opposite each corner; -1 beyond the outermost facets.
};

// The corners of the facet opposite each corner, anticlockwise as seen from outside.
inline constexpr std::array<std::array<int, 3>, 4> kFacetCorners = {
    {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}};

struct Tetrahedralisation {
  // The points, each rounded to a millionth of their extent, and then the four corners of a
  // tetrahedron that encloses them all. A point that rounds onto another is in no cell.
  std::vector<Vec3> vertices;
  std::vector<Tetrahedron> cells;

  Vec3 Circumcentre(const Tetrahedron& cell) const;
};

// Bowyer and Watson's insertion, with exact integer predicates. It is fastest on points in
// MortonOrder. Requires two distinct points.
Tetrahedralisation Delaunay(std::span<const Vec3> points);

// The indices of the points along a Z-order curve, so that neighbours mostly stay together.
std::vector<int> MortonOrder(std::span<const Vec3> points);

}  // namespace skerry
