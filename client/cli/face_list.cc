#include "client/cli/face_list.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/layout.h"
#include "client/formats/geometry/face_dimensions.h"
#include "core/base/statistics.h"

namespace skerry::cli {
namespace {

constexpr size_t kMostFaceRows = 30;

// All the faces of a small part; of a large one, those with the most points.
std::vector<int> ListedFaces(const Solid& solid) {
  std::vector<int> listed = Indices(static_cast<int>(solid.faces.size()));
  std::ranges::stable_sort(listed, std::greater(),
                           [&](int face) { return solid.faces[face].point_count; });
  listed.resize(std::min(listed.size(), kMostFaceRows));
  std::ranges::sort(listed);
  return listed;
}

std::string CountParts(const Solid& solid) {
  const int64_t open = std::ranges::count_if(solid.edges, &SolidEdge::open);
  return absl::StrCat(solid.Closed() ? "a closed solid" : "an open shell", ": ",
                      Counted(std::ssize(solid.faces), "face"), ", ",
                      Counted(std::ssize(solid.edges), "edge"),
                      open > 0 ? absl::StrCat(" (", open, " open), ") : ", ", solid.vertices.size(),
                      solid.vertices.size() == 1 ? " vertex, " : " vertices, ",
                      Counted(std::ssize(solid.relations), "relation"));
}

}  // namespace

std::string FormatFaces(const Result& result) {
  const std::optional<Solid>& solid = result.front[result.recommended].solid;
  if (!solid) return "";
  const std::vector<std::string> dimensions = FaceDimensions(*solid);
  const std::vector<int> listed = ListedFaces(*solid);
  TextRows rows = {{"face", "kind", "points", "error", "max-error", "dimensions"}};
  for (const int index : listed) {
    const SolidFace& face = solid->faces[index];
    const auto error = [&](double value) {
      return face.point_count > 0 ? absl::StrFormat("%#.3g", value) : "-";
    };
    rows.push_back({absl::StrFormat("%4d", index), std::string(FaceKindName(face.surface.kind())),
                    absl::StrFormat("%6d", face.point_count), error(face.rms_error),
                    error(face.max_error), dimensions[index]});
  }
  std::string text = absl::StrCat("  Member ", result.recommended, " is ", CountParts(*solid),
                                  ".\n\n", FormatTable(rows, Align::kLeft, 2));
  if (listed.size() < solid->faces.size()) {
    absl::StrAppend(&text, "  The ", listed.size(), " of ", solid->faces.size(),
                    " faces with the most points; the JSON and the report have all.\n");
  }
  return text + "\n";
}

}  // namespace skerry::cli
