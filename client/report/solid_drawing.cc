#include "client/report/solid_drawing.h"

#include <map>

#include "client/formats/geometry/solid_mesh.h"
#include "client/report/guides.h"
#include "core/brep/implicit_surface.h"

namespace skerry::report {
namespace {

void AppendVector(Vec3 vector, Points& points) {
  points.Append(std::array{vector.x, vector.y, vector.z}.data());
}

// A face that has no triangles in the joined mesh is meshed by itself.
Mesh MeshOfFace(const Member& member, const SolidMesh& joined, int face) {
  constexpr int kLoneFaceCells = 2000;
  if (joined.faces[face].empty()) return MeshFaces({member.surfaces[face]}, kLoneFaceCells);
  const ImplicitSurface surface(member.solid->faces[face].surface);
  Mesh mesh;
  std::map<int, int> rows;
  for (std::array<int, 3> triangle : joined.faces[face]) {
    for (int& corner : triangle) {
      const auto [row, is_new] = rows.try_emplace(corner, mesh.vertices.size());
      if (is_new) {
        AppendVector(joined.vertices[corner], mesh.vertices);
        AppendVector(surface.Offset(joined.vertices[corner]).normal, mesh.normals);
      }
      corner = row->second;
    }
    mesh.triangles.push_back(triangle);
  }
  return mesh;
}

}  // namespace

SolidDrawing DrawSolid(const Member& member, int divisions) {
  const Solid& solid = *member.solid;
  const SolidMesh joined = MeshSolid(member, divisions);
  SolidDrawing drawing;
  Member splines;
  for (int face = 0; face < solid.faces.size(); ++face) {
    const Mesh own = MeshOfFace(member, joined, face);
    const int first = drawing.mesh.vertices.size();
    for (int row = 0; row < own.vertices.size(); ++row) {
      drawing.mesh.vertices.Append(own.vertices[row]);
      drawing.mesh.normals.Append(own.normals[row]);
      drawing.vertex_faces.push_back(face);
    }
    for (const auto& [a, b, c] : own.triangles) {
      drawing.mesh.triangles.push_back({first + a, first + b, first + c});
    }
    if (solid.faces[face].surface.kind() == FaceKind::kSpline) {
      splines.surfaces.push_back(member.surfaces[face]);
    }
  }
  for (size_t edge = 0; edge < solid.edges.size(); ++edge) {
    Points polyline(3);
    for (const int vertex : joined.edges[edge]) AppendVector(joined.vertices[vertex], polyline);
    AppendSegments(polyline, solid.edges[edge].open() ? drawing.open_edges : drawing.edges);
  }
  drawing.net = ControlNet(splines);
  return drawing;
}

}  // namespace skerry::report
