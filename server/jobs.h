// What clients may do with jobs. jobs.proto gives each operation's contract.
#pragma once

#include <string>

#include "proto/skerry/v1/jobs.pb.h"
#include "server/blobs.h"
#include "server/caller.h"
#include "server/store.h"

namespace skerry::server {

absl::StatusOr<v1::Job> SubmitJob(Store& store, const Caller& caller,
                                  const v1::SubmitJobRequest& request);
absl::StatusOr<v1::Job> GetJob(Store& store, const Caller& caller, const std::string& id);
absl::StatusOr<v1::ListJobsResponse> ListJobs(Store& store, const Caller& caller,
                                              const v1::ListJobsRequest& request);
absl::StatusOr<v1::Job> StopJob(Store& store, const Caller& caller, const std::string& id);
absl::StatusOr<v1::Job> CancelJob(Store& store, const Caller& caller, const std::string& id);
absl::StatusOr<v1::Job> RetryJob(Store& store, const Caller& caller, const std::string& id);
absl::Status DeleteJob(Store& store, const Caller& caller, const std::string& id);
absl::Status StreamResult(Store& store, const Caller& caller, const std::string& id, PartSink sink);

// Removes a job with all its data, and its cloud if that is neither used nor uploaded anew.
void RemoveJob(Ledger& ledger, const std::string& id);

}  // namespace skerry::server
