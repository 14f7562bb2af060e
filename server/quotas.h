// What each user has in the store, and the limits on it.
#pragma once

#include <string>

#include "proto/skerry/v1/jobs.pb.h"
#include "server/caller.h"
#include "server/store.h"

namespace skerry::server {

// ResourceExhausted if the owner's clouds and results leave no room for `more_bytes`.
absl::Status CheckStorageQuota(Ledger& ledger, const std::string& owner, int64_t more_bytes);

// ResourceExhausted if the owner may queue no further job.
absl::Status CheckJobQuota(Ledger& ledger, const std::string& owner);

absl::StatusOr<v1::GetUsageResponse> GetUsage(Store& store, const Caller& caller);

}  // namespace skerry::server
