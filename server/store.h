// All that the coordinator knows is in the store, so each of its operations is one transaction.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/events.h"
#include "server/policy.h"
#include "server/signals.h"
#include "server/store/database.h"

namespace skerry::server {

// Signalled when a task may be ready. The other topics are the ids of jobs that have ended.
inline constexpr char kWorkTopic[] = "work";

// An open transaction, and what is to be told once it has committed.
struct Ledger {
  Transaction& sql;
  const Policy& policy;
  const absl::Status trouble;  // As Store::Trouble.
  std::set<std::string> topics = {};
  std::vector<Event> events = {};

  int64_t now() const { return sql.Now(); }
  int64_t Ago(absl::Duration duration) const {
    return now() - absl::ToInt64Microseconds(std::min(duration, absl::Microseconds(now())));
  }
};

class Store {  // Thread-safe.
 public:
  // `sink` may be empty.
  Store(std::unique_ptr<Database> database, const Policy& policy, EventSink sink);

  // Brings the schema up to date, unless that is done. Until then every transaction fails.
  absl::Status Migrate();

  // As Database::Transact.
  absl::Status Transact(Access access, absl::FunctionRef<absl::Status(Ledger&)> body);

  // The same, for a body that yields a T.
  template <class T>
  absl::StatusOr<T> Compute(Access access, absl::FunctionRef<absl::StatusOr<T>(Ledger&)> body) {
    absl::StatusOr<T> value;
    const absl::Status status = Transact(access, [&](Ledger& ledger) {
      value = body(ledger);
      return value.status();
    });
    if (!status.ok()) return status;
    return value;
  }

  // The failure of a write in the last moments, if any. Small writes may work while large ones
  // fail.
  absl::Status Trouble();

  void Report(const Event& event) const;
  const Policy& policy() const { return policy_; }
  Signals& signals() { return signals_; }

 private:
  absl::Status NoteWrite(absl::Status status);

  const Policy policy_;
  const EventSink sink_;
  std::atomic<bool> migrated_ = false;
  std::mutex mutex_;  // Guards the next two.
  absl::Status failure_;
  std::chrono::steady_clock::time_point failure_time_;
  Signals signals_;
  const std::unique_ptr<Database> database_;  // Last, because its listener uses `signals_`.
};

}  // namespace skerry::server
