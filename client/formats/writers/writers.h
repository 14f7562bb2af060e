// One function for each format. Each requires a member that its format can hold, and known units.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/formats/export_request.h"
#include "client/formats/geometry/deviation.h"

namespace skerry::writing {

absl::StatusOr<std::string> WriteCsv(const ExportRequest& request);
absl::StatusOr<std::string> WriteDxf(const ExportRequest& request);
absl::StatusOr<std::string> WriteIges(const ExportRequest& request);
absl::StatusOr<std::string> WriteObj(const ExportRequest& request);
absl::StatusOr<std::string> WritePly(const ExportRequest& request);
absl::StatusOr<std::string> WriteStep(const ExportRequest& request);
absl::StatusOr<std::string> WriteStl(const ExportRequest& request);
absl::StatusOr<std::string> WriteSvg(const ExportRequest& request);

// Both take the deviations of request.cloud.
std::string WriteDeviationCsv(const ExportRequest& request, const Deviations& deviations);
std::string WriteDeviationPly(const ExportRequest& request, const Deviations& deviations);

}  // namespace skerry::writing
