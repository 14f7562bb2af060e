// What the coordinator checks before it trusts a client or a worker. Errors are InvalidArgument.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "proto/skerry/v1/jobs.pb.h"
#include "proto/task.h"

namespace skerry::server {

// Whether the text may be looked up in the store or shown in a listing: short, and on one line.
bool IsLabel(const std::string& text, size_t max_bytes = 256);

absl::Status ValidateSubmission(const v1::SubmitJobRequest& request);
absl::Status ValidateWorker(const v1::Worker& worker);

// The number of rows to return for the size that was asked for.
absl::StatusOr<int> PageSize(int requested);

// All that can be checked before the outputs are read, their sizes included.
absl::Status ValidateOutcome(const v1::CompleteTaskRequest::Outcome& outcome);
absl::Status ValidateAnswer(const Answer& answer);

}  // namespace skerry::server
