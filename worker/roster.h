#pragma once

#include <atomic>
#include <list>
#include <mutex>
#include <vector>

#include "absl/time/time.h"
#include "core/base/parallel.h"
#include "proto/skerry/v1/tasks.pb.h"

namespace skerry::worker {

// The leases that a worker holds, and the share of its cores that goes with each. Thread-safe.
class Roster {
 public:
  // One lease, listed while this lives.
  class Entry final : public TaskHost {
   public:
    Entry(Roster& roster, const v1::Task& task);
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() override;

    int Threads() const override;
    bool Cancelled() const override;
    bool Overdue() const override;

    // Whether the task has asked, and been told, that it is overdue.
    bool was_overdue() const { return was_overdue_; }

   private:
    friend class Roster;

    Roster& roster_;
    const v1::Lease lease_;
    const absl::Time deadline_;
    std::atomic<bool> revoked_ = false;
    mutable std::atomic<bool> was_overdue_ = false;
  };

  explicit Roster(int threads) : threads_(threads) {}

  std::vector<v1::Lease> Leases() const;
  void Revoke(const v1::Lease& lease);
  // Calls off every task, now and later.
  void RevokeAll() { all_revoked_ = true; }

 private:
  const int threads_;
  std::atomic<int> running_ = 0;
  std::atomic<bool> all_revoked_ = false;
  mutable std::mutex mutex_;
  std::list<Entry*> entries_;
};

}  // namespace skerry::worker
