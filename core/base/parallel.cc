#include "core/base/parallel.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace skerry {
namespace {

// About what it costs to put a thread to sleep and wake it. Loops often follow each other sooner.
constexpr std::chrono::microseconds kSpinTime(30);

thread_local const TaskHost* current_host = nullptr;
thread_local bool inside_loop = false;

// One parallel loop. Nothing may order its calls among themselves, or the thread sanitizer would
// miss a race between two of them.
struct Loop {
  const TaskHost* host;
  int count;
  absl::FunctionRef<void(int)> body;
  std::atomic<int> next;
  std::atomic<int> helpers = 0;  // Those at work on it. It changes under the pool's mutex.
  std::atomic<bool> failed = false;
  std::exception_ptr exception = nullptr;  // The first.
};

void Share(Loop& loop) {
  inside_loop = true;
  try {
    const ScopedTaskHost scope(loop.host);
    const auto take = [&loop] { return loop.next.fetch_add(1, std::memory_order_relaxed); };
    for (int index = take(); index < loop.count; index = take()) loop.body(index);
  } catch (...) {
    loop.next.store(loop.count, std::memory_order_relaxed);
    if (!loop.failed.exchange(true)) loop.exception = std::current_exception();
  }
  inside_loop = false;
}

void SpinBrieflyUntil(absl::FunctionRef<bool()> condition) {
  const auto end = std::chrono::steady_clock::now() + kSpinTime;
  while (!condition() && std::chrono::steady_clock::now() < end) {
  }
}

// The helpers that all loops of the process share: as many as any one loop has asked for. OpenMP
// would keep a team for each calling thread, and obey variables that bind them all to one core.
class ThreadPool {
 public:
  // The caller works too, and never waits for a helper that has not begun.
  void Run(Loop& loop, int helpers) {
    std::unique_lock lock(mutex_);
    Grow(helpers);
    requests_.insert(requests_.end(), helpers, &loop);
    has_requests_ = true;
    lock.unlock();
    for (int k = 0; k < helpers; ++k) requested_.notify_one();

    Share(loop);

    lock.lock();
    std::erase(requests_, &loop);
    has_requests_ = !requests_.empty();
    lock.unlock();
    const auto finished = [&loop] { return loop.helpers == 0; };
    SpinBrieflyUntil(finished);
    lock.lock();
    left_.wait(lock, finished);
  }

 private:
  void Grow(int size) try {
    for (; size_ < size; ++size_) std::thread([this] { Help(); }).detach();
  } catch (const std::system_error&) {
    return;  // At the system's limit, fewer threads give the same result.
  }

  [[noreturn]] void Help() {
    while (true) {
      SpinBrieflyUntil([this] { return has_requests_.load(); });
      std::unique_lock lock(mutex_);
      requested_.wait(lock, [this] { return !requests_.empty(); });
      Loop& loop = *requests_.front();
      requests_.pop_front();
      has_requests_ = !requests_.empty();
      ++loop.helpers;
      lock.unlock();
      Share(loop);
      lock.lock();
      if (--loop.helpers == 0) left_.notify_all();
    }
  }

  std::atomic<bool> has_requests_ = false;
  std::mutex mutex_;            // Guards all below.
  std::deque<Loop*> requests_;  // A loop appears once for each helper that it still wants.
  int size_ = 0;
  std::condition_variable requested_;
  std::condition_variable left_;
};

ThreadPool& Pool() {
  static auto* const pool = new ThreadPool;  // Never freed: its threads last until the exit.
  return *pool;
}

}  // namespace

ScopedTaskHost::ScopedTaskHost(const TaskHost* host) : outer_(std::exchange(current_host, host)) {}

ScopedTaskHost::~ScopedTaskHost() { current_host = outer_; }

bool TaskCancelled() { return current_host != nullptr && current_host->Cancelled(); }

bool TaskOverdue() {
  return TaskCancelled() || (current_host != nullptr && current_host->Overdue());
}

void ParallelFor(int count, absl::FunctionRef<void(int)> body) {
  int index = 0;
  // Cores come free while a loop runs, so ask again before each call.
  for (; index < count; ++index) {
    if (current_host != nullptr && count - index > 1 && !inside_loop &&
        current_host->Threads() > 1) {
      break;
    }
    body(index);
  }
  if (index == count) return;
  Loop loop{current_host, count, body, index};
  Pool().Run(loop, std::min(current_host->Threads(), count - index) - 1);
  if (loop.exception) std::rethrow_exception(loop.exception);
}

void ParallelChunks(int count, int chunk, absl::FunctionRef<void(int, int)> body) {
  ParallelFor((count + chunk - 1) / chunk,
              [&](int piece) { body(piece * chunk, std::min(count, (piece + 1) * chunk)); });
}

}  // namespace skerry
