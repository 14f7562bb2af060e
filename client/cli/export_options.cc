#include "client/cli/export_options.h"

#include "client/cli/files.h"
#include "client/cli/parsers.h"
#include "core/base/status_macros.h"

namespace skerry::cli {

std::vector<Option> ExportOptions::AsOptions(const std::string& output_help,
                                             const std::string& default_output) {
  return {OutputOption(outputs, output_help, default_output),
          PickOption(pick),
          UnitsOption(units, "the result's own, else mm"),
          {"--points", "FILE", "The cloud, for a report to show under the spline", SetText(points)},
          ColumnsOption(columns, kRecordedColumnsHelp),
          threads.AsOption()};
}

absl::StatusOr<std::optional<Points>> ExportOptions::Prepare(Answer& answer,
                                                             const std::string& input) {
  outputs = ExpandOutputs(outputs, input);
  SKERRY_RETURN_IF_ERROR(CheckFormats(outputs, answer.kind()));
  SKERRY_RETURN_IF_ERROR(CheckDestinations(outputs, {input, points}));
  SKERRY_RETURN_IF_ERROR(answer.SetUnit(units));
  SKERRY_RETURN_IF_ERROR(answer.Choose(pick));
  if (points.empty()) {
    if (columns.empty()) return std::nullopt;
    return absl::InvalidArgumentError("--columns applies to --points, which is missing.");
  }
  if (!AnyShowsCloud(outputs)) {
    return absl::InvalidArgumentError("--points is for a report. Add -o with an .html file.");
  }
  return answer.ReadPoints(points, columns);
}

}  // namespace skerry::cli
