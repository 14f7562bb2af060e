#include "core/base/parallel.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <utility>

namespace skerry {
namespace {

thread_local const TaskHost* current_host = nullptr;

// One parallel loop. libgomp's barriers are invisible to the thread sanitizer, so `forked` and
// `joined` also order each thread's work after the fork and before the join. Nothing may order
// the calls among themselves, or the sanitizer would miss a race between two of them.
struct Loop {
  const TaskHost* host;
  int count;
  absl::FunctionRef<void(int)> body;
  std::atomic<int> next;
  std::atomic<bool> forked = false;
  std::atomic<int> joined = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr exception = nullptr;  // The first; none may leave an OpenMP region.
};

__attribute__((noinline)) void Share(Loop& loop) {
  loop.forked.load(std::memory_order_acquire);
  try {
    const ScopedTaskHost scope(loop.host);
    const auto take = [&loop] { return loop.next.fetch_add(1, std::memory_order_relaxed); };
    for (int index = take(); index < loop.count; index = take()) loop.body(index);
  } catch (...) {
    loop.next.store(loop.count, std::memory_order_relaxed);
    if (!loop.failed.exchange(true)) loop.exception = std::current_exception();
  }
  loop.joined.fetch_add(1, std::memory_order_release);
}

__attribute__((no_sanitize("thread"), noinline)) void Fork(Loop& loop, int threads) {
#pragma omp parallel num_threads(threads)
  Share(loop);
}

}  // namespace

ScopedTaskHost::ScopedTaskHost(const TaskHost* host) : outer_(std::exchange(current_host, host)) {}

ScopedTaskHost::~ScopedTaskHost() { current_host = outer_; }

bool TaskCancelled() { return current_host != nullptr && current_host->Cancelled(); }

void ParallelFor(int count, absl::FunctionRef<void(int)> body) {
  int index = 0;
  // Cores come free while a loop runs, so ask again before each call.
  for (; index < count; ++index) {
    if (current_host != nullptr && count - index > 1 && omp_in_parallel() == 0 &&
        current_host->Threads() > 1) {
      break;
    }
    body(index);
  }
  if (index == count) return;
  Loop loop{current_host, count, body, index};
  loop.forked.store(true, std::memory_order_release);
  Fork(loop, std::min(current_host->Threads(), count - index));
  loop.joined.load(std::memory_order_acquire);
  if (loop.exception) std::rethrow_exception(loop.exception);
}

void ParallelChunks(int count, int chunk, absl::FunctionRef<void(int, int)> body) {
  ParallelFor((count + chunk - 1) / chunk,
              [&](int piece) { body(piece * chunk, std::min(count, (piece + 1) * chunk)); });
}

}  // namespace skerry
