// Runs a whole job's tasks in order, in this process, with no coordinator.
#pragma once

#include <climits>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/points.h"
#include "core/job/result.h"
#include "core/job/settings.h"

namespace skerry {

struct RunOptions {
  int threads = 1;            // Shared among the tasks that are ready, or within a lone one.
  int most_epochs = INT_MAX;  // Ends the job early, as a time limit would.
  // If given, receives each island's reports, epoch by epoch.
  std::vector<std::vector<EpochReport>>* history = nullptr;
};

// Gives the result that a coordinator and its workers would.
absl::StatusOr<Result> RunJob(const Settings& settings, const Points& cloud,
                              const RunOptions& options = {});

}  // namespace skerry
