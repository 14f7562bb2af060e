#pragma once

#include <vector>

#include "client/formats/geometry/face_mesh.h"
#include "core/job/result.h"

namespace skerry::report {

struct SolidDrawing {
  Mesh mesh;  // Face by face. Each has vertices of its own, so that its edges look sharp.
  std::vector<int> vertex_faces;
  // As segments, two rows each.
  Points edges{3};
  Points open_edges{3};
  Points net;  // Of the spline faces.
};

// The arguments are those of MeshSolid.
SolidDrawing DrawSolid(const Member& member, int divisions);

}  // namespace skerry::report
