#include "client/cli/mesh_input.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/layout.h"
#include "client/formats/geometry/facet_sampling.h"
#include "core/engine/tasks.h"

namespace skerry::cli {

std::string SampleCoarseMesh(CloudFile& file, Settings& settings) {
  constexpr int kSamples = 150'000;
  if (file.polygons.empty() || !file.groups.empty() || file.points.dimension() != 3) return "";
  Settings whole = settings;
  const bool asked = IsWholeObject(settings.shape);
  if (settings.shape == Shape::kAuto) whole.shape = Shape::kSolid;
  if (!asked && (settings.shape != Shape::kAuto || !CheckSettings(whole).ok())) return "";
  const FacetMesh mesh = JoinFacets(file.points, file.polygons);
  if (!IsCoarse(mesh) || !(asked || mesh.closed)) return "";
  FacetSample sample = SampleFacets(mesh, kSamples);
  file.points = std::move(sample.points);
  settings = whole;
  return absl::StrCat(
      asked ? "coarse" : "closed and coarse", ", so the points are samples of its ",
      Counted(std::ssize(mesh.triangles), "triangle"),
      sample.scatter > 0 ? absl::StrFormat(", with a scatter of %.2g", sample.scatter) : "",
      asked ? "" : " (--shape surface fits its vertices)");
}

}  // namespace skerry::cli
