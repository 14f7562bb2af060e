#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/session/session.h"

namespace skerry::cli {

// "queued", "evolving 31/160", "succeeded", ...
std::string DescribeState(const v1::Job& job);

// Waits for the job to end, with `lead` and a progress bar if standard error is a terminal.
absl::StatusOr<v1::Job> WatchWithProgress(Session& session, const std::string& id,
                                          const std::string& lead = "");

}  // namespace skerry::cli
