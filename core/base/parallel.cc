#include "core/base/parallel.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <utility>

namespace skerry {
namespace {

thread_local const TaskHost* current_host = nullptr;

// One parallel loop. libgomp's own barriers are invisible to the thread sanitizer, so the
// counters also order each thread's work after the fork and before the join.
struct Loop {
  const TaskHost* host;
  int count;
  absl::FunctionRef<void(int)> body;
  std::atomic<int> next;
  std::atomic<int> finished_threads;
};

__attribute__((noinline)) void Share(Loop& loop) {
  int index = loop.next.fetch_add(1);
  {
    const ScopedTaskHost scope(loop.host);
    for (; index < loop.count; index = loop.next.fetch_add(1)) loop.body(index);
  }
  loop.finished_threads.fetch_add(1);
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
  Loop loop{current_host, count, body, {}, {}};
  loop.next.store(index);
  Fork(loop, std::min(current_host->Threads(), count - index));
  loop.finished_threads.load();
}

void ParallelChunks(int count, int chunk, absl::FunctionRef<void(int, int)> body) {
  ParallelFor((count + chunk - 1) / chunk,
              [&](int piece) { body(piece * chunk, std::min(count, (piece + 1) * chunk)); });
}

}  // namespace skerry
