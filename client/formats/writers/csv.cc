#include <cmath>
#include <span>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/formats/geometry/face_mesh.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/lines.h"
#include "client/formats/text/numbers.h"
#include "client/formats/writers/output.h"
#include "client/formats/writers/writers.h"

namespace skerry::writing {
namespace {

// An apostrophe keeps a spreadsheet from taking the name for a formula.
std::string CsvCell(std::string_view name) {
  std::string cell(Trimmed(Printable(name)));
  if (cell.find_first_of("=+-@") == 0) cell.insert(0, "'");
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  return "\"" + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + "\"";
}

// The source's names for the coordinates where it had some, each after `prefix`.
std::string CoordinateHeader(const ExportRequest& request, const std::string& prefix) {
  const int dimension = DimensionOf(request.chosen());
  const bool named = request.columns.size() == dimension &&
                     std::ranges::none_of(request.columns, [](const std::string& name) {
                       return ParseCount(name).has_value();
                     });
  std::vector<std::string> cells;
  for (int k = 0; k < dimension; ++k) {
    const std::string plain =
        dimension <= 3 ? std::string(1, "xyz"[k]) : "x" + std::to_string(k + 1);
    cells.push_back(CsvCell(prefix + (named ? request.columns[k] : plain)));
  }
  return absl::StrJoin(cells, ",");
}

void AppendCsvPoint(const Points& points, int row, std::string& out) {
  AppendNumbers({points[row], static_cast<size_t>(points.dimension())}, ',', out);
}

}  // namespace

absl::StatusOr<std::string> WriteCsv(const ExportRequest& request) {
  constexpr int kSampleCells = 10'000;
  std::vector<Points> parts = Polylines(request.chosen());
  for (const Surface& surface : request.chosen().surfaces) {
    parts.push_back(MeshFaces({surface}, kSampleCells).vertices);
  }
  const std::vector<std::string>& names = request.result->group_names;
  const bool named = names.size() == parts.size();
  const bool labelled = named || parts.size() > 1;
  std::string out = CoordinateHeader(request, "") + (labelled ? ",component\n" : "\n");
  for (size_t part = 0; part < parts.size(); ++part) {
    for (int row = 0; row < parts[part].size(); ++row) {
      AppendCsvPoint(parts[part], row, out);
      if (labelled) out += "," + (named ? CsvCell(names[part]) : std::to_string(part));
      out += '\n';
    }
  }
  return out;
}

std::string WriteDeviationCsv(const ExportRequest& request, const Deviations& deviations) {
  const bool sided = HasSides(request.chosen());
  std::string out = CoordinateHeader(request, "") + ",distance," +
                    CoordinateHeader(request, "closest_") + (sided ? ",signed_distance" : "") +
                    (deviations.faces.empty() ? "\n" : ",face\n");
  for (int row = 0; row < request.cloud->size(); ++row) {
    const double distance = deviations.distance[row];
    AppendCsvPoint(*request.cloud, row, out);
    AppendNumbers(std::array{std::abs(distance)}, ',', out += ',');
    AppendCsvPoint(deviations.closest, row, out += ',');
    if (sided) AppendNumbers(std::array{distance}, ',', out += ',');
    if (!deviations.faces.empty()) out += "," + std::to_string(deviations.faces[row]);
    out += '\n';
  }
  return out;
}

}  // namespace skerry::writing
