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
  self.wake.wait(lock, [&] { return self.done || waiters_.front() == &self; });
  if (!self.done) Lead(lock, runner);
  if (self.call.exception) std::rethrow_exception(self.call.exception);
  return self.call.status;
}

// A read goes alone, so that it sees nothing uncommitted and cannot fail with a write.
void TransactionQueue::Lead(std::unique_lock<std::mutex>& lock, Runner runner) {
  constexpr size_t kLargestGroup = 32;
  const auto writes = [this](size_t i) { return waiters_[i]->call.access != Access::kRead; };
  std::array<Call*, kLargestGroup> calls{};
  size_t count = 0;
  do {
    calls[count] = &waiters_[count]->call;
  } while (++count < std::min(kLargestGroup, waiters_.size()) && writes(0) && writes(count));

  lock.unlock();
  try {
    runner(std::span(calls).first(count));
  } catch (...) {
    for (Call* call : std::span(calls).first(count)) call->exception = std::current_exception();
  }
  lock.lock();
  // The next group's leader is woken first, since the connection is idle until it runs.
  if (waiters_.size() > count) waiters_[count]->wake.notify_one();
  for (; count > 0; --count) {
    waiters_.front()->done = true;
    waiters_.front()->wake.notify_one();
    waiters_.pop_front();
  }
}

}  // namespace skerry::server
