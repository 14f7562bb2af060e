// Which Delaunay cells of a scan lie inside the scanned object.
#pragma once

#include <span>
#include <vector>

#include "core/geometry/delaunay.h"
#include "core/solid/meshing/surfels.h"

namespace skerry::solid {

// The circumsphere of a cell holds no point, so its four corners all see its centre on the same
// side of the surface. That orients the normals across edges and thin walls alike, and the normals
// then vote on each cell. Returns 1 for each cell inside.
std::vector<char> InsideCells(const Tetrahedralisation& delaunay, std::span<const Surfel> surfels);

}  // namespace skerry::solid
