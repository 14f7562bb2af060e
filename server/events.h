// What the coordinator tells its logs and metrics.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace skerry::server {

// Reported once it is committed, by the replica that brought it about.
struct Event {
  enum Kind {
    kJobSubmitted,          // `detail` is the owner.
    kJobStarted,            // `seconds` runs from its submission.
    kJobEnded,              // `detail` is the state, and `seconds` runs from its submission.
    kJobRestarted,          // `detail` is the fingerprint that no worker has any more.
    kJobDeleted,            //
    kTaskCompleted,         // `detail` is the kind of task.
    kLeaseLost,             // `detail` is the kind of task.
    kWorkerJoined,          // `detail` is the fingerprint.
    kWorkerLeft,            //
    kWorkerLost,            //
    kCallRefused,           // For want of the right token.
    kStoreFailed,           // Reported when it begins, not for each call.
    kStoreRecovered,        //
    kTokensUnreadable,      // Likewise.
    kTokensReadable,        //
    kConnectionsExhausted,  // Likewise.
    kConnectionsAvailable,  //
  };

  Kind kind;
  std::string job = {};
  std::string worker = {};
  std::string detail = {};
  std::string error = {};
  double seconds = 0;
};

using EventSink = std::function<void(const Event&)>;  // Must be thread-safe.

// The state of the whole store, whichever replica is asked.
struct Census {
  int64_t queued_jobs = 0;
  int64_t running_jobs = 0;
  int64_t ready_tasks = 0;
  int64_t running_tasks = 0;
  int64_t workers = 0;
  int64_t worker_threads = 0;
  // Since the submission of the oldest job in that state; 0 if there is none.
  double oldest_queued_seconds = 0;
  double oldest_running_seconds = 0;
};

}  // namespace skerry::server
