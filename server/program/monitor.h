#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/events.h"

namespace skerry::server {

// Turns the coordinator's events into log lines and Prometheus metrics.
class Monitor {
 public:
  Monitor();
  ~Monitor();

  // Thread-safe.
  void Record(const Event& event);

  // Serves /metrics at HOST:PORT until StopServing. Each scrape calls `take_census`.
  absl::Status Serve(const std::string& address,
                     std::function<absl::StatusOr<Census>()> take_census);
  void StopServing();

 private:
  struct Metrics;
  std::unique_ptr<Metrics> metrics_;
};

}  // namespace skerry::server
