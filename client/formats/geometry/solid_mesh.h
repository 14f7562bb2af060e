// Triangles over a solid or shell, whose faces share the points of their edges.
#pragma once

#include <array>
#include <vector>

#include "core/job/result.h"

namespace skerry {

struct SolidMesh {
  std::vector<Vec3> vertices;
  // For each face. Anticlockwise, as seen from outside.
  std::vector<std::vector<std::array<int, 3>>> faces;
  std::vector<std::vector<int>> edges;  // The vertices along each.
  // Each side of a triangle is that of exactly one other, unless it lies on an open edge. Only a
  // solid whose loops cross fails this.
  bool conforming = false;
};

// The triangles stay within a few ten-thousandths of the extent of the faces, and are no longer
// than about extent / `divisions`. Requires a member with a solid.
SolidMesh MeshSolid(const Member& member, int divisions);

}  // namespace skerry
