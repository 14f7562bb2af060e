#include "client/cli/interrupt.h"

#include <semaphore.h>

#include <csignal>
#include <cstdlib>
#include <utility>

namespace skerry::cli {
namespace {

sem_t interrupt_signals;

void PostInterrupt(int /*signal*/) { sem_post(&interrupt_signals); }

}  // namespace

InterruptListener::InterruptListener(std::function<void(int)> handler) {
  sem_init(&interrupt_signals, 0, 0);
  thread_ = std::thread([this, handler = std::move(handler)] {
    int count = 0;
    while (true) {
      if (sem_wait(&interrupt_signals) != 0) continue;
      if (closing_) return;
      handler(++count);
    }
  });
  std::signal(SIGINT, PostInterrupt);
}

InterruptListener::~InterruptListener() {
  std::signal(SIGINT, SIG_DFL);
  closing_ = true;
  sem_post(&interrupt_signals);
  thread_.join();
}

void DieOfInterrupt() {
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
  std::_Exit(128 + SIGINT);  // A container's first process ignores the signal.
}

}  // namespace skerry::cli
