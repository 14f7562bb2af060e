#include "client/formats/write.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_join.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/units.h"
#include "client/formats/writers/writers.h"
#include "client/report/report.h"
#include "core/base/status_macros.h"
#include "core/cloud/errors.h"
#include "core/job/hasse_diagram.h"
#include "core/job/limits.h"
#include "core/job/refusal.h"

namespace skerry {
namespace {

struct OutputFormat {
  std::string_view extension;
  int curve_dimensions;  // The most that it holds; 0 if it holds no curve.
  bool surfaces;
  absl::StatusOr<std::string> (*write)(const ExportRequest&);
  bool lists_points = false;  // It gets a faired sequence's points, not the line through them.

  bool Holds(const ResultKind& kind) const {
    const bool as_curve = std::max(kind.dimension, 2) <= curve_dimensions;
    const bool as_surface = surfaces && (kind.dimension == 0 || kind.dimension == 3);
    return (as_curve && (kind.shape == Shape::kAuto || kind.shape == Shape::kCurve)) ||
           (as_surface && kind.shape != Shape::kCurve);
  }
};

absl::StatusOr<std::string> WriteDot(const ExportRequest& request) {
  return HasseDiagram(*request.result);
}

constexpr std::array<OutputFormat, 13> kOutputFormats = {{
    {"html", kMaxDimension, true, WriteReport},
    {"htm", kMaxDimension, true, WriteReport},
    {"step", 3, true, writing::WriteStep},
    {"stp", 3, true, writing::WriteStep},
    {"iges", 3, true, writing::WriteIges},
    {"igs", 3, true, writing::WriteIges},
    {"dxf", 3, false, writing::WriteDxf},
    {"svg", 2, false, writing::WriteSvg},
    {"obj", 3, true, writing::WriteObj, true},
    {"ply", 3, true, writing::WritePly, true},
    {"stl", 0, true, writing::WriteStl},
    {"csv", kMaxDimension, true, writing::WriteCsv, true},
    {"dot", kMaxDimension, true, WriteDot},
}};

const OutputFormat* FindOutputFormat(std::string_view path) {
  const auto* format = std::ranges::find(kOutputFormats, Extension(path), &OutputFormat::extension);
  return format == kOutputFormats.end() ? nullptr : format;
}

std::string ExtensionsThatHold(const ResultKind& kind) {
  std::string list = ".json";
  for (const OutputFormat& format : kOutputFormats) {
    if (format.Holds(kind) && format.extension != "htm")
      absl::StrAppendFormat(&list, ", .%s", format.extension);
  }
  return list;
}

std::string DescribeKind(const ResultKind& kind) {
  if (kind.shape == Shape::kSurface) return "a surface";
  if (IsWholeObject(kind.shape)) return kind.shape == Shape::kSolid ? "a solid" : "a shell";
  const std::string curve = kind.verb == Verb::kFair ? "a sequence" : "a curve";
  return kind.dimension == 0 ? curve
                             : absl::StrFormat("%s in %d dimensions", curve, kind.dimension);
}

absl::Status CheckCloudDimension(const ExportRequest& request) {
  const int dimension = DimensionOf(request.chosen());
  if (request.cloud == nullptr || request.cloud->dimension() == dimension) return absl::OkStatus();
  return Refusal("The result has %d dimensions, but the points have %d. Choose %d with --columns.",
                 dimension, request.cloud->dimension(), dimension);
}

// Whether the result is one sequence, which was declared or found to be a loop.
bool IsFairedLoop(const Result& result) {
  const Settings& settings = result.settings;
  if (settings.verb != Verb::kFair) return false;
  return (settings.closure == Closure::kClosed && settings.components == 1) ||
         std::ranges::any_of(result.remarks.decisions, [](const auto& decision) {
           return decision.first == "closed" && decision.second.starts_with("yes");
         });
}

// For a faired loop, a request for `storage`, in which each sequence returns to its first point.
ExportRequest WithLoopsJoined(ExportRequest request, Result& storage) {
  if (!IsFairedLoop(*request.result)) return request;
  storage = *request.result;
  request.result = &storage;
  for (Member& member : storage.front) {
    Points& points = member.points;
    if (points.empty()) continue;
    const std::vector<double> first(points[0], points[1]);
    if (!std::equal(first.begin(), first.end(), points[points.size() - 1]))
      points.Append(first.data());
  }
  return request;
}

}  // namespace

absl::Status CheckOutput(std::string_view path, const ResultKind& kind) {
  const OutputFormat* format = FindOutputFormat(path);
  if (format == nullptr) {
    return Refusal("-o %s: the extension picks the format. Use one of %s.", Printable(path),
                   ExtensionsThatHold(kind));
  }
  // A kind that nothing holds is the fit's to refuse.
  if (format->Holds(kind) || !kOutputFormats[0].Holds(kind)) return absl::OkStatus();
  return Refusal("-o %s: .%s cannot hold %s. Use one of %s.", Printable(path), format->extension,
                 DescribeKind(kind), ExtensionsThatHold(kind));
}

absl::Status CheckUnits(std::string_view units) {
  if (FindUnit(units) != nullptr) return absl::OkStatus();
  const auto name = [](std::string* out, const LengthUnit& unit) { *out += unit.name; };
  return Refusal("--units %s is not known. Use one of %s.", Quoted(units),
                 absl::StrJoin(kLengthUnits, ", ", name));
}

bool OutputShowsCloud(std::string_view path) {
  const OutputFormat* format = FindOutputFormat(path);
  return format != nullptr && format->write == WriteReport;
}

absl::StatusOr<std::string> ExportBytes(std::string_view path, const ExportRequest& request) {
  const Member& member = request.chosen();
  const Shape shape = member.surfaces.empty() ? Shape::kCurve : Shape::kSurface;
  SKERRY_RETURN_IF_ERROR(
      CheckOutput(path, {request.result->settings.verb, shape, DimensionOf(member)}));
  SKERRY_RETURN_IF_ERROR(CheckUnits(request.units));
  if (OutputShowsCloud(path)) SKERRY_RETURN_IF_ERROR(CheckCloudDimension(request));
  const OutputFormat& format = *FindOutputFormat(path);
  Result joined;
  return format.write(format.lists_points ? request : WithLoopsJoined(request, joined));
}

absl::Status CheckMeasureOutput(std::string_view path) {
  if (path == "-" || Extension(path) == "csv" || Extension(path) == "ply") return absl::OkStatus();
  return Refusal("-o %s: distances are written as .csv or as coloured .ply.", Printable(path));
}

absl::StatusOr<Measurement> MeasureCloud(std::string_view path, const ExportRequest& request) {
  SKERRY_RETURN_IF_ERROR(CheckMeasureOutput(path));
  SKERRY_RETURN_IF_ERROR(CheckCloudDimension(request));
  const bool ply = Extension(path) == "ply";
  if (ply && request.cloud->dimension() > 3) {
    return Refusal("-o %s: .ply cannot hold %d dimensions. Use .csv.", Printable(path),
                   request.cloud->dimension());
  }
  Result joined;
  Deviations deviations = MeasureDeviations(WithLoopsJoined(request, joined).chosen(),
                                            *request.cloud, request.result->axis_scales);
  std::string bytes = ply ? writing::WriteDeviationPly(request, deviations)
                          : writing::WriteDeviationCsv(request, deviations);
  for (double& distance : deviations.distance) distance = std::abs(distance);
  const Errors errors = SummariseErrors(deviations.distance);
  return Measurement{std::move(bytes), errors.rms, errors.max};
}

}  // namespace skerry
