#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/caller.h"
#include "server/store.h"
#include "tests/server/support/digest_engine.h"

namespace skerry::testing {

enum class WriteFault { kNone, kRolledBack, kCommittedUnheard };

// The coordinator's rules over a real database, with no gRPC, a clock that moves only when told,
// and writes that fail on demand.
class Rig {
 public:
  explicit Rig(std::unique_ptr<server::Database> database, const server::Policy& policy = {});

  server::Store& store() { return *store_; }
  // Forgets all that is not in the database.
  void Restart(const server::Policy& policy = {});

  absl::StatusOr<v1::Cloud> Upload(const server::Caller& caller, const Points& cloud);
  // The request for a play on AnyCloud(), which this uploads.
  v1::SubmitJobRequest Request(const Play& play, const server::Caller& caller = {});
  // These three expect no error.
  std::string Submit(const Play& play = {}, const server::Caller& caller = {});
  v1::Job Job(const std::string& id);
  v1::Result Result(const std::string& id);

  // Fetches what the task needs and runs it, as a worker would.
  absl::StatusOr<Answer> Solve(const v1::Task& task, const std::string& fingerprint = "one");

  int64_t CountRows(const char* sql);
  // In all the tables that hold jobs or clouds.
  int64_t CountAllRows();

  absl::Time now = absl::FromUnixSeconds(1'000'000'000);
  std::function<WriteFault()> next_write = [] { return WriteFault::kNone; };
  std::vector<server::Event> events;

 private:
  std::unique_ptr<server::Database> database_;
  std::unique_ptr<server::Store> store_;
};

v1::Worker MakeWorker(const std::string& id, const std::string& fingerprint = "one");

}  // namespace skerry::testing
