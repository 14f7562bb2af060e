#include "worker/roster.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "proto/task.h"

namespace skerry::worker {

Roster::Entry::Entry(Roster& roster, const v1::Task& task)
    : roster_(roster),
      lease_(task.lease()),
      deadline_(task.has_seconds_left() ? absl::Now() + absl::Seconds(task.seconds_left())
                                        : absl::InfiniteFuture()) {
  const std::lock_guard lock(roster_.mutex_);
  roster_.entries_.push_back(this);
  ++roster_.running_;
}

Roster::Entry::~Entry() {
  const std::lock_guard lock(roster_.mutex_);
  roster_.entries_.remove(this);
  --roster_.running_;
}

int Roster::Entry::Threads() const { return std::max(1, roster_.threads_ / roster_.running_); }

bool Roster::Entry::Cancelled() const { return revoked_ || roster_.all_revoked_; }

bool Roster::Entry::Overdue() const {
  if (deadline_ != absl::InfiniteFuture() && absl::Now() >= deadline_) was_overdue_ = true;
  return was_overdue_;
}

std::vector<v1::Lease> Roster::Leases() const {
  const std::lock_guard lock(mutex_);
  std::vector<v1::Lease> leases;
  leases.reserve(entries_.size());
  for (const Entry* entry : entries_) leases.push_back(entry->lease_);
  return leases;
}

void Roster::Revoke(const v1::Lease& lease) {
  const std::lock_guard lock(mutex_);
  for (Entry* entry : entries_) {
    if (SameLease(entry->lease_, lease)) entry->revoked_ = true;
  }
}

}  // namespace skerry::worker
