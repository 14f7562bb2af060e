// Turns a result into the bytes of any of the formats in docs/output.md but JSON. A path serves
// only to pick the format, by its extension in any case: the caller writes the file.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/formats/export_request.h"
#include "core/job/settings.h"

namespace skerry {

// What is known of a result, before or after the fit.
struct ResultKind {
  Verb verb = Verb::kFit;
  Shape shape = Shape::kAuto;  // kAuto: not known yet.
  int dimension = 0;           // 0: not known yet.
};

// InvalidArgument if the extension is unknown, or if its format cannot hold such a result.
// The message lists the extensions that would do, ".json" among them.
absl::Status CheckOutput(std::string_view path, const ResultKind& kind);

// InvalidArgument, naming `--units` and listing the known ones, unless `units` is one.
absl::Status CheckUnits(std::string_view units);

// Whether the format shows ExportRequest::cloud, so that it is worth keeping.
bool OutputShowsCloud(std::string_view path);

// The file's bytes. It makes both checks above first. Other failures are not InvalidArgument.
absl::StatusOr<std::string> ExportBytes(std::string_view path, const ExportRequest& request);

// InvalidArgument unless `path` ends in .csv or .ply, or is "-", which means CSV.
absl::Status CheckMeasureOutput(std::string_view path);

struct Measurement {
  std::string bytes;  // Each point with its distance and closest point.
  // Over every point of the cloud, outliers included.
  double rms_distance = 0;
  double max_distance = 0;
};

// Measures request.cloud, which must be set, against the member. InvalidArgument if their
// dimensions differ. Like ExportBytes, it uses the threads of the caller's ScopedTaskHost.
absl::StatusOr<Measurement> MeasureCloud(std::string_view path, const ExportRequest& request);

}  // namespace skerry
