// Hands tasks to workers and takes their answers. tasks.proto gives each operation's contract.
#pragma once

#include <string>

#include "proto/skerry/v1/tasks.pb.h"
#include "proto/task.h"
#include "server/blobs.h"
#include "server/store.h"

namespace skerry::server {

// Does not wait: the response has no task if none is ready for this worker.
absl::StatusOr<v1::LeaseTaskResponse> LeaseTask(Store& store, const v1::Worker& worker);

// The outputs must have the sizes that the outcome gives, unless ValidateOutcome refuses it.
absl::StatusOr<v1::LeaseTaskResponse> CompleteTask(Store& store, const Answer& answer);

absl::Status StreamCloud(Store& store, const v1::Lease& lease, PartSink sink);
absl::Status StreamInput(Store& store, const v1::FetchInputRequest& request, PartSink sink);

}  // namespace skerry::server
