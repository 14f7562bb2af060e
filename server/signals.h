#pragma once

#include <condition_variable>
#include <list>
#include <map>
#include <mutex>
#include <string>

#include "absl/time/time.h"

namespace skerry::server {

// Wakes the calls that wait for the store to change. A signal is only a hint: waiters look at the
// store for themselves. Thread-safe.
class Signals {
 public:
  enum Wake { kSignal, kTimeout, kClosed };

  // Listens from its construction on, so a signal between a look and a wait is not lost.
  class Listener {
   public:
    // Of a topic's listeners that name the same `team`, each signal wakes just one, in turn.
    Listener(Signals& signals, std::string topic, std::string team = "");
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;
    ~Listener();

    Wake Wait(absl::Duration timeout);

   private:
    friend class Signals;

    Signals& signals_;
    const std::pair<std::string, std::string> key_;
    std::condition_variable wake_;
    bool signalled_ = false;
  };

  void Send(const std::string& topic);
  // Ends every wait, now and later.
  void Close();

 private:
  static void Signal(std::list<Listener*>& listeners, bool all);

  std::mutex mutex_;
  std::map<std::pair<std::string, std::string>, std::list<Listener*>> listeners_;
  bool closed_ = false;
};

}  // namespace skerry::server
