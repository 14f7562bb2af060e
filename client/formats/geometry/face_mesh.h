#pragma once

#include <array>
#include <vector>

#include "core/base/points.h"
#include "core/spline/surface.h"

namespace skerry {

struct Mesh {
  Points vertices{3};
  Points normals{3};                          // Unit du x dv, one for each vertex; or none.
  std::vector<std::array<int, 3>> triangles;  // Anticlockwise, seen from the normals' side.
};

// Triangles over the trimmed faces, from grids of about `cells` cells in all. Every vertex lies on
// its surface, and those of the border on its trim loops. A tube is joined at its seam.
Mesh MeshFaces(const std::vector<Surface>& surfaces, int cells);

}  // namespace skerry
