// The client's two streaming calls. Each makes one attempt, with the caller's fresh `context`.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/base/points.h"
#include "proto/skerry/v1/jobs.grpc.pb.h"
#include "proto/skerry/v1/result.pb.h"

namespace skerry {

// Returns the cloud's id. If `known_id` is CloudId(cloud) rather than empty, a cloud that the
// coordinator already has is not sent again.
absl::StatusOr<std::string> UploadCloud(v1::JobService::Stub& stub, grpc::ClientContext& context,
                                        const Points& cloud, const std::string& known_id);

absl::StatusOr<v1::Result> FetchResult(v1::JobService::Stub& stub, grpc::ClientContext& context,
                                       const std::string& job_id);

}  // namespace skerry
