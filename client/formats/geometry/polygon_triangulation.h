// The constrained Delaunay triangulation of a region of the plane.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

namespace skerry {

// Anticlockwise triangles, as indices into `points`, over what the closed `polygons` of such
// indices enclose by the even-odd rule. The other points become inner vertices. Points within about
// 1e-8 of the extent count as the first of them. Fails if two sides cross.
std::optional<std::vector<std::array<int, 3>>> TriangulatePolygons(
    std::span<const std::array<double, 2>> points, std::span<const std::vector<int>> polygons);

}  // namespace skerry
