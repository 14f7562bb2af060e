#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/formats/export_request.h"

namespace skerry {

// One HTML page that shows the whole front, opens on the request's member, and needs no network.
// A large cloud is sampled. Requires that the cloud, if any, has the result's dimension.
absl::StatusOr<std::string> WriteReport(const ExportRequest& request);

}  // namespace skerry
