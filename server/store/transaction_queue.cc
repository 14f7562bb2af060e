#include "server/store/transaction_queue.h"

#include <algorithm>
#include <array>

namespace skerry::server {

bool TransactionQueue::Call::Perform(Transaction& sql) {
  try {
    status = body(sql);
  } catch (...) {
    exception = std::current_exception();
  }
  return status.ok() && !exception;
}

absl::Status TransactionQueue::Run(Access access, Body body, Runner runner) {
  Waiter self{{access, body}};
  std::unique_lock lock(mutex_);
  waiters_.push_back(&self);
  const auto has_turn = [&] { return self.done || waiters_.front() == &self; };
  for (int64_t ended = ended_groups_;
       !self.wake.wait_for(lock, absl::ToChronoMicroseconds(timeout_), has_turn);
       ended = ended_groups_) {
    if (self.taken || ended != ended_groups_) continue;
    std::erase(waiters_, &self);
    return absl::UnavailableError("The coordinator's store does not answer. Check its disk.");
  }
  if (!self.done) Lead(lock, runner);
  if (self.call.exception) std::rethrow_exception(self.call.exception);
  return self.call.status;
}

// A read goes alone, so that it sees nothing uncommitted and cannot fail with a write. So does
// an erasure, which may be run again.
void TransactionQueue::Lead(std::unique_lock<std::mutex>& lock, Runner runner) {
  constexpr size_t kLargestGroup = 32;
  const auto writes = [this](size_t i) {
    const Access access = waiters_[i]->call.access;
    return access == Access::kWrite || access == Access::kDurableWrite;
  };
  std::array<Call*, kLargestGroup> calls{};
  size_t count = 0;
  do {
    calls[count] = &waiters_[count]->call;
    waiters_[count]->taken = true;
  } while (++count < std::min(kLargestGroup, waiters_.size()) && writes(0) && writes(count));

  lock.unlock();
  try {
    runner(std::span(calls).first(count));
  } catch (...) {
    for (Call* call : std::span(calls).first(count)) call->exception = std::current_exception();
  }
  lock.lock();
  ++ended_groups_;
  // The next group's leader is woken first, since the connection is idle until it runs.
  if (waiters_.size() > count) waiters_[count]->wake.notify_one();
  for (; count > 0; --count) {
    waiters_.front()->done = true;
    waiters_.front()->wake.notify_one();
    waiters_.pop_front();
  }
}

}  // namespace skerry::server
