// OBJ, PLY and STL. The first two also hold curves, as polylines.
#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "client/formats/geometry/colours.h"
#include "client/formats/geometry/face_mesh.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/geometry/solid_mesh.h"
#include "client/formats/writers/output.h"
#include "client/formats/writers/writers.h"
#include "core/base/status_macros.h"
#include "core/job/refusal.h"

namespace skerry::writing {
namespace {

// A solid's faces share their vertices, which therefore have no one normal.
absl::StatusOr<Mesh> ExportedMesh(const Member& member) {
  constexpr int kSolidDivisions = 40;
  if (!member.solid) return MeshFaces(member.surfaces, kFaceCells);
  const SolidMesh joined = MeshSolid(member, kSolidDivisions);
  if (!joined.conforming && !member.solid->Closed()) return MeshFaces(member.surfaces, kFaceCells);
  if (!joined.conforming) {
    return absl::InternalError(
        "No watertight mesh could be made of this solid. Export it as .step and mesh that in a CAD "
        "program, or choose another member with --pick.");
  }
  Mesh mesh;
  for (const auto [x, y, z] : joined.vertices) mesh.vertices.Append(std::array{x, y, z}.data());
  for (const auto& face : joined.faces) {
    mesh.triangles.insert(mesh.triangles.end(), face.begin(), face.end());
  }
  return mesh;
}

void AppendLine(std::string_view keyword, const double* vector, std::string& out) {
  AppendNumbers({vector, 3}, ' ', out += keyword);
  out += '\n';
}

void AppendSpatial(const Points& points, int row, std::string& out) {
  for (int k = 0; k < 3; ++k) AppendBinary(k < points.dimension() ? points[row][k] : 0.0, out);
}

std::string PlyProperties(std::string_view type, std::initializer_list<std::string_view> names) {
  std::string lines;
  for (const std::string_view name : names)
    absl::StrAppendFormat(&lines, "property %s %s\n", type, name);
  return lines;
}

std::string PlyOpening(int vertices) {
  return absl::StrFormat(
      "ply\nformat binary_little_endian 1.0\ncomment Skerry\nelement vertex %d\n%s", vertices,
      PlyProperties("double", {"x", "y", "z"}));
}

std::string PlyOfMesh(const Mesh& mesh) {
  std::string out = PlyOpening(mesh.vertices.size());
  if (!mesh.normals.empty()) out += PlyProperties("float", {"nx", "ny", "nz"});
  absl::StrAppendFormat(&out,
                        "element face %d\nproperty list uchar int vertex_indices\nend_header\n",
                        mesh.triangles.size());
  for (int row = 0; row < mesh.vertices.size(); ++row) {
    AppendSpatial(mesh.vertices, row, out);
    if (mesh.normals.empty()) continue;
    for (int k = 0; k < 3; ++k) AppendBinary<float>(mesh.normals[row][k], out);
  }
  for (const std::array<int, 3>& triangle : mesh.triangles) AppendBinary(triangle, out += '\3');
  return out;
}

std::string PlyOfPolylines(const std::vector<Points>& polylines) {
  std::string vertices;
  std::string edges;
  int count = 0;
  for (const Points& polyline : polylines) {
    for (int row = 0; row < polyline.size(); ++row, ++count) {
      AppendSpatial(polyline, row, vertices);
      if (row > 0) AppendBinary(std::array{count - 1, count}, edges);
    }
  }
  return absl::StrFormat("%selement edge %d\n%send_header\n", PlyOpening(count),
                         count - polylines.size(), PlyProperties("int", {"vertex1", "vertex2"})) +
         vertices + edges;
}

std::array<double, 3> FacetNormal(const Mesh& mesh, const std::array<int, 3>& triangle) {
  const auto corner = [&](int k) { return Vec3::Load(mesh.vertices[triangle[k]]); };
  const auto [x, y, z] = Unit(Cross(corner(1) - corner(0), corner(2) - corner(0)));
  return {x, y, z};
}

std::string TextStl(const Mesh& mesh) {
  std::string out = "solid skerry\n";
  for (const std::array<int, 3>& triangle : mesh.triangles) {
    AppendLine("facet normal ", FacetNormal(mesh, triangle).data(), out);
    out += "outer loop\n";
    for (const int vertex : triangle) AppendLine("vertex ", mesh.vertices[vertex], out);
    out += "endloop\nendfacet\n";
  }
  return out + "endsolid skerry\n";
}

std::string BinaryStl(const Mesh& mesh) {
  std::string out = absl::StrFormat("%-80s", "Skerry");
  AppendBinary<uint32_t>(mesh.triangles.size(), out);
  for (const std::array<int, 3>& triangle : mesh.triangles) {
    for (const double component : FacetNormal(mesh, triangle)) AppendBinary<float>(component, out);
    for (const int vertex : triangle) {
      for (int k = 0; k < 3; ++k) AppendBinary<float>(mesh.vertices[vertex][k], out);
    }
    AppendBinary<uint16_t>(0, out);
  }
  return out;
}

// `share` runs from 0 to 1 along the scale.
Colour ColourAt(const ColourScale& scale, double share) {
  const double place = std::clamp(share, 0.0, 1.0) * (scale.size() - 1);
  const size_t stop = std::min<size_t>(place, scale.size() - 2);
  Colour colour;
  for (int k = 0; k < 3; ++k) {
    colour[k] = std::lround(std::lerp(scale[stop][k], scale[stop + 1][k], place - stop));
  }
  return colour;
}

}  // namespace

absl::StatusOr<std::string> WriteObj(const ExportRequest& request) {
  std::string out =
      absl::StrFormat("# Skerry fit of %s, in %s\n", AsciiModelName(request), request.units);
  SKERRY_ASSIGN_OR_RETURN(const Mesh mesh, ExportedMesh(request.chosen()));
  for (int row = 0; row < mesh.vertices.size(); ++row) AppendLine("v ", mesh.vertices[row], out);
  for (int row = 0; row < mesh.normals.size(); ++row) AppendLine("vn ", mesh.normals[row], out);
  for (const auto& [a, b, c] : mesh.triangles) {
    if (mesh.normals.empty()) {
      absl::StrAppendFormat(&out, "f %d %d %d\n", a + 1, b + 1, c + 1);
    } else {
      absl::StrAppendFormat(&out, "f %1$d//%1$d %2$d//%2$d %3$d//%3$d\n", a + 1, b + 1, c + 1);
    }
  }
  int count = mesh.vertices.size();
  for (const Points& polyline : Polylines(request.chosen())) {
    const Points spatial = InThreeDimensions(polyline);
    for (int row = 0; row < spatial.size(); ++row) AppendLine("v ", spatial[row], out);
    out += 'l';
    for (int row = 0; row < spatial.size(); ++row) absl::StrAppendFormat(&out, " %d", ++count);
    out += '\n';
  }
  return out;
}

absl::StatusOr<std::string> WritePly(const ExportRequest& request) {
  const Member& member = request.chosen();
  if (member.surfaces.empty()) return PlyOfPolylines(Polylines(member));
  SKERRY_ASSIGN_OR_RETURN(const Mesh mesh, ExportedMesh(member));
  return PlyOfMesh(mesh);
}

absl::StatusOr<std::string> WriteStl(const ExportRequest& request) {
  SKERRY_ASSIGN_OR_RETURN(const Mesh mesh, ExportedMesh(request.chosen()));
  Bounds bounds;
  bounds.Include(mesh.vertices);
  // Readers take even a text file in single precision.
  const double reach = std::max(Norm(bounds.low), Norm(bounds.high));
  if (reach > std::numeric_limits<float>::max() ||
      bounds.Diagonal() * std::numeric_limits<float>::epsilon() <
          std::numeric_limits<float>::min()) {
    return Refusal(
        "STL holds single precision, and a shape of size %.3g that reaches %.3g from the origin is "
        "past its range. Export .ply or .obj, or scale the points and fit again.",
        bounds.Diagonal(), reach);
  }
  return bounds.FarFromOrigin() ? TextStl(mesh) : BinaryStl(mesh);
}

std::string WriteDeviationPly(const ExportRequest& request, const Deviations& deviations) {
  const bool sided = HasSides(request.chosen());
  const double range = ColourRange(deviations.distance);
  std::string out = PlyOpening(request.cloud->size()) +
                    PlyProperties("uchar", {"red", "green", "blue"}) +
                    PlyProperties("double", {"distance", "closest_x", "closest_y", "closest_z"}) +
                    (sided ? PlyProperties("double", {"signed_distance"}) : "") +
                    (deviations.faces.empty() ? "" : PlyProperties("int", {"face"}));
  absl::StrAppendFormat(&out, "comment Colours run from blue at %g to red at %g\nend_header\n",
                        sided ? -range : 0, range);
  out.reserve(out.size() + request.cloud->size() * (8 * sizeof(double) + sizeof(Colour)));
  for (int row = 0; row < request.cloud->size(); ++row) {
    const double distance = deviations.distance[row];
    AppendSpatial(*request.cloud, row, out);
    AppendBinary(sided ? ColourAt(kSidedColours, (distance / range + 1) / 2)
                       : ColourAt(kUnsidedColours, distance / range),
                 out);
    AppendBinary(std::abs(distance), out);
    AppendSpatial(deviations.closest, row, out);
    if (sided) AppendBinary(distance, out);
    if (!deviations.faces.empty()) AppendBinary(deviations.faces[row], out);
  }
  return out;
}

}  // namespace skerry::writing
