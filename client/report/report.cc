#include "client/report/report.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/str_format.h"
#include "client/formats/geometry/colours.h"
#include "client/formats/geometry/deviation.h"
#include "client/formats/geometry/face_dimensions.h"
#include "client/formats/geometry/sampling.h"
#include "client/report/payload.h"
#include "client/report/scene.h"
#include "core/base/statistics.h"

namespace skerry {
namespace {

using report::Json;

constexpr size_t kMostPageBytes = 9'500'000;
constexpr double kMembersAtFullDetail = 16;

// page/page.html with its style and scripts, joined by CMakeLists.txt.
constexpr char kPageText[] =
#include "page.inc"
    ;

std::string DescribeShape(const Member& member) {
  if (member.solid) {
    return absl::StrFormat("%s, %d edges, %d vertices",
                           member.solid->Closed() ? "Closed solid" : "Open shell",
                           member.solid->edges.size(), member.solid->vertices.size());
  }
  const size_t parts = member.curves.size() + member.surfaces.size();
  if (parts == 0) return "Faired sequence";
  if (parts > 1)
    return absl::StrFormat("%d %s", parts, member.curves.empty() ? "surfaces" : "curves");
  if (!member.curves.empty()) {
    const Curve& curve = member.curves[0];
    return absl::StrFormat("%s %s, degree %d", curve.closed() ? "Closed" : "Open",
                           curve.weights.empty() ? "B-spline" : "NURBS", curve.knots.degree());
  }
  const Surface& surface = member.surfaces[0];
  return absl::StrFormat("%d × %d %s %s", surface.u.distinct_count(), surface.v.distinct_count(),
                         surface.weights.empty() ? "B-spline" : "NURBS",
                         surface.u.closed() || surface.v.closed() ? "tube" : "surface");
}

Json NameOf(Objective objective) { return std::string(ObjectiveName(objective)); }

Json ListFaces(const Solid& solid) {
  const std::vector<std::string> dimensions = FaceDimensions(solid);
  return Json::Map(Indices(static_cast<int>(solid.faces.size())), [&](int index) {
    const SolidFace& face = solid.faces[index];
    return Json::Object({{"kind", std::string(FaceKindName(face.surface.kind()))},
                         {"dimensions", dimensions[index]},
                         {"points", face.point_count},
                         {"error", face.rms_error},
                         {"maxError", face.max_error}});
  });
}

Json SummariseMember(const Member& member) {
  const auto metric = [](const auto& entry) {
    return Json::Array({NameOf(entry.first), entry.second});
  };
  return Json::Object({{"shape", DescribeShape(member)},
                       {"metrics", Json::Map(member.metrics, metric)},
                       {"faces", member.solid ? ListFaces(*member.solid) : Json()}});
}

// Each island's error by epoch, with only every so many epochs of a long run.
Json SummariseHistory(const std::vector<std::vector<EpochReport>>& history) {
  constexpr size_t kMostEntries = 20'000;
  size_t entries = 0;
  for (const std::vector<EpochReport>& island : history) entries += island.size();
  const size_t stride = entries / kMostEntries + 1;
  return Json::Map(history, [&](const std::vector<EpochReport>& island) {
    std::vector<Json> epochs;
    for (size_t epoch = 0; epoch < island.size(); ++epoch) {
      if (epoch % stride != 0 && epoch + 1 < island.size()) continue;
      epochs.push_back(Json::Array(
          {static_cast<int>(epoch + 1), island[epoch].best_error, island[epoch].best_size}));
    }
    return Json::Array(epochs);
  });
}

Json DescribeJob(const ExportRequest& request) {
  const Result& result = *request.result;
  const Settings& settings = result.settings;
  const bool sided = HasSides(request.chosen());
  const auto colour = [](const Colour& rgb) { return Json::Array({rgb[0], rgb[1], rgb[2]}); };
  const auto decision = [](const auto& entry) { return Json::Array({entry.first, entry.second}); };
  return Json::Object({
      {"source", request.source},
      {"resultPath", request.result_path},
      {"columns", Json::List(request.columns)},
      {"unit", request.units_stated && result.axis_scales.empty() ? request.units : std::string()},
      {"exportUnit", request.units_stated ? request.units : std::string()},
      {"dimension", DimensionOf(request.chosen())},
      {"isSurface", !request.chosen().surfaces.empty()},
      {"isSolid",
       std::ranges::all_of(result.front, [](const Member& m) { return m.solid.has_value(); })},
      {"isSequence", !request.chosen().points.empty()},
      {"method", settings.method},
      {"seed", std::to_string(settings.seed)},
      {"tolerance", settings.tolerance ? Json(*settings.tolerance) : Json()},
      {"pointCount", result.point_count},
      {"outlierCount", static_cast<int>(result.outliers.size())},
      {"objectives", Json::Map(settings.objectives, NameOf)},
      {"recommended", result.recommended},
      {"chosen", request.member},
      {"front", Json::Map(result.front, SummariseMember)},
      {"decisions", Json::Map(result.remarks.decisions, decision)},
      {"notices", Json::List(result.remarks.notices)},
      {"history", SummariseHistory(request.history)},
      {"sided", sided},
      {"colours", Json::Map(sided ? kSidedColours : kUnsidedColours, colour)},
  });
}

}  // namespace

absl::StatusOr<std::string> WriteReport(const ExportRequest& request) {
  constexpr std::string_view kSlot = "{\"data\":null}";
  constexpr double kLeastDetail = 1e-3;
  const Json job = DescribeJob(request);
  double detail = std::min(1.0, kMembersAtFullDetail / request.result->front.size());
  while (true) {
    report::ArrayPack pack;
    const Json scene = report::DescribeScene(request, detail, pack);
    const Json data = Json::Object({{"job", job}, {"scene", scene}, {"arrays", pack.Text()}});
    std::string page = kPageText;
    page.replace(page.find(kSlot), kSlot.size(), data.text());
    if (page.size() <= kMostPageBytes || detail < kLeastDetail) return page;
    detail *= 0.8 * kMostPageBytes / page.size();
  }
}

}  // namespace skerry
