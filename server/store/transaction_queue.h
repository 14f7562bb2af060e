// Lets transactions take turns at one connection, and groups the writes that wait together.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <span>

#include "absl/functional/function_ref.h"
#include "server/store/database.h"

namespace skerry::server {

class TransactionQueue {  // Thread-safe.
 public:
  using Body = absl::FunctionRef<absl::Status(Transaction&)>;

  struct Call {
    Access access;
    Body body;
    absl::Status status = absl::OkStatus();
    std::exception_ptr exception = nullptr;

    // Runs the body, and returns whether its changes are to be kept.
    bool Perform(Transaction& sql);
  };

  // Performs one read, or some writes in order, and leaves each call's outcome in it.
  using Runner = absl::FunctionRef<void(std::span<Call* const>)>;

  explicit TransactionQueue(absl::Duration timeout) : timeout_(timeout) {}

  // Fails with Unavailable, and runs nothing, if no group ends for the whole timeout. Else it
  // returns, or throws, once the call's whole group has been run: by `runner`, or by that of the
  // caller at the head of the group, on that one's thread.
  absl::Status Run(Access access, Body body, Runner runner);

 private:
  struct Waiter {
    Call call;
    bool taken = false;  // Into a group.
    bool done = false;
    std::condition_variable wake = {};
  };

  void Lead(std::unique_lock<std::mutex>& lock, Runner runner);

  const absl::Duration timeout_;
  std::mutex mutex_;
  int64_t ended_groups_ = 0;
  std::deque<Waiter*> waiters_;  // The first ones are being run.
};

}  // namespace skerry::server
