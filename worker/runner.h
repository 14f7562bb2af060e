#pragma once

#include <memory>
#include <string>

#include "worker/cache.h"
#include "worker/engine.h"
#include "worker/link.h"
#include "worker/roster.h"

namespace skerry::worker {

// Takes a leased task from its inputs to its recorded answer. Thread-safe.
class Runner {
 public:
  Runner(Link& link, const Engine& engine);

  // Rides out a coordinator that is away, until `host` is cancelled. Returns the next task, if the
  // coordinator gave one.
  v1::LeaseTaskResponse Run(const v1::Task& task, const Roster::Entry& host);

  void ShareCloud(const std::string& id, std::shared_ptr<const Points> cloud);

 private:
  absl::StatusOr<Answer> Compute(const v1::Task& task);
  absl::StatusOr<std::shared_ptr<const Points>> CloudOf(const v1::Task& task);
  absl::StatusOr<std::shared_ptr<const std::string>> Fetch(const v1::Lease& lease,
                                                           const v1::Task::Input& input);

  Link& link_;
  const Engine& engine_;
  Cache<Points> clouds_;
  Cache<std::string> inputs_;
};

}  // namespace skerry::worker
