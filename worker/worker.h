// Leases tasks from a coordinator and runs them, on threads of its own.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "core/base/points.h"
#include "proto/channel.h"

namespace skerry {

namespace worker {
class Engine;
}

struct WorkerOptions {
  int threads = 1;  // How many cores it keeps busy, with one task each or several on one task.
  std::string name = {};  // For listings and a job's history. Empty: its host and process id.
  const worker::Engine* engine = nullptr;  // Null: core's.
};

class Worker {
 public:
  // Starts at once, and waits for a coordinator that is away.
  Worker(const Channels& channels, const WorkerOptions& options);
  // Stops, and waits for the running tasks to notice.
  ~Worker();

  // Spares the worker a download and a copy of a cloud that this process holds anyway.
  void ShareCloud(const std::string& cloud_id, std::shared_ptr<const Points> cloud);

  // Calls off the running tasks and hands their leases back. Does not wait for the tasks.
  void Stop();

  // Not OK once the coordinator has refused this worker for good, as for a wrong token.
  absl::Status Refusal() const;

 private:
  class Crew;
  std::unique_ptr<Crew> crew_;
};

}  // namespace skerry
