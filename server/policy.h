#pragma once

#include <cstdint>

#include "absl/time/time.h"

namespace skerry::server {

// What an operator may tune. Replicas on one store should agree on it.
struct Policy {
  // A worker that has been silent for this long loses its tasks.
  absl::Duration lease = absl::Seconds(10);
  // How long an ended job and its result are kept.
  absl::Duration retention = absl::InfiniteDuration();
  // For each owner: the bytes of clouds and results, and the jobs that have not ended. 0: no limit.
  int64_t max_stored_bytes = 0;
  int64_t max_queued_jobs = 0;
};

}  // namespace skerry::server
