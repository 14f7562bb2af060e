// What has to happen as time passes. Every replica does all of it, so none is a leader.
#pragma once

#include "server/store.h"

namespace skerry::server {

// Takes tasks from silent workers, stops the jobs whose time is up, and restarts those whose
// fingerprint has died out. Call it several times in a lease: a longer gap counts as an outage.
absl::Status Sweep(Store& store);

// Removes some of the jobs past their retention, unused clouds and stalled uploads.
absl::Status RemoveOldData(Store& store);

// Notes, for some of the jobs that ended under an earlier schema, whether they missed a tolerance.
absl::Status ReadOldResults(Store& store);

absl::StatusOr<Census> TakeCensus(Store& store);

}  // namespace skerry::server
