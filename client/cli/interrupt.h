#pragma once

#include <atomic>
#include <functional>
#include <thread>

namespace skerry::cli {

// While this lives, each Ctrl-C calls the handler on a thread of its own, with 1 for the first.
// There may be only one at a time.
class InterruptListener {
 public:
  explicit InterruptListener(std::function<void(int count)> handler);
  ~InterruptListener();

 private:
  std::atomic<bool> closing_ = false;
  std::thread thread_;
};

// Ends the process as an unhandled Ctrl-C does, so that a shell's loop ends too.
[[noreturn]] void DieOfInterrupt();

}  // namespace skerry::cli
