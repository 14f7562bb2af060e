#pragma once

#include "client/formats/export_request.h"
#include "client/report/payload.h"

namespace skerry::report {

// What the viewer draws: a sample of the cloud, and each member's shape and deviations. `detail`
// scales the numbers of points and triangles, and is at most 1.
Json DescribeScene(const ExportRequest& request, double detail, ArrayPack& pack);

}  // namespace skerry::report
