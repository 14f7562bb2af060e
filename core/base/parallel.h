// What a running task may use: the cores that its worker has to spare, and a way to learn that
// nobody wants its answer any more.
#pragma once

#include "absl/functional/function_ref.h"

namespace skerry {

class TaskHost {  // Implementations are thread-safe.
 public:
  virtual ~TaskHost() = default;
  // How many threads the task may use right now, its own included. At least 1.
  virtual int Threads() const = 0;
  virtual bool Cancelled() const = 0;
  virtual bool Overdue() const { return false; }
};

// Makes `host` serve the current thread while this lives. With none, work runs on one thread.
class ScopedTaskHost {
 public:
  explicit ScopedTaskHost(const TaskHost* host);
  ScopedTaskHost(const ScopedTaskHost&) = delete;
  ScopedTaskHost& operator=(const ScopedTaskHost&) = delete;
  ~ScopedTaskHost();

 private:
  const TaskHost* outer_;
};

// Long loops poll this and leave early with any valid value; the engine then discards it.
bool TaskCancelled();

// True too once the job's time limit leaves no time for improving a fit. Loops that only improve
// one poll this instead. Their value is then used, and the result is marked partial.
bool TaskOverdue();

// Calls body(0) ... body(count - 1), in any order and on any threads. For repeatable results,
// `count` must not depend on the machine and each call must write only its own slot. A loop
// inside another runs on one thread. If a call throws, as std::bad_alloc may, so does this.
void ParallelFor(int count, absl::FunctionRef<void(int)> body);

// As ParallelFor, over the ranges [begin, end) that cut [0, count) into pieces of `chunk`.
void ParallelChunks(int count, int chunk, absl::FunctionRef<void(int begin, int end)> body);

}  // namespace skerry
