#include "server/signals.h"

#include <utility>

namespace skerry::server {

Signals::Listener::Listener(Signals& signals, std::string topic, std::string team)
    : signals_(signals), key_(std::move(topic), std::move(team)) {
  const std::lock_guard lock(signals_.mutex_);
  signals_.listeners_[key_].push_back(this);
}

Signals::Listener::~Listener() {
  const std::lock_guard lock(signals_.mutex_);
  auto& team = signals_.listeners_[key_];
  team.remove(this);
  if (signalled_ && !key_.second.empty()) Signal(team, false);  // Nobody has acted on it yet.
  if (team.empty()) signals_.listeners_.erase(key_);
}

Signals::Wake Signals::Listener::Wait(absl::Duration timeout) {
  std::unique_lock lock(signals_.mutex_);
  wake_.wait_for(lock, absl::ToChronoMicroseconds(timeout),
                 [this] { return signalled_ || signals_.closed_; });
  const bool signalled = std::exchange(signalled_, false);
  return signals_.closed_ ? kClosed : signalled ? kSignal : kTimeout;
}

void Signals::Send(const std::string& topic) {
  const std::lock_guard lock(mutex_);
  for (auto team = listeners_.lower_bound({topic, ""});
       team != listeners_.end() && team->first.first == topic; ++team) {
    Signal(team->second, team->first.second.empty());
  }
}

void Signals::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  for (auto& [key, team] : listeners_) Signal(team, true);
}

void Signals::Signal(std::list<Listener*>& listeners, bool all) {
  for (auto listener = listeners.begin(); listener != listeners.end(); ++listener) {
    if (std::exchange((*listener)->signalled_, true)) continue;
    (*listener)->wake_.notify_one();
    if (!all) return listeners.splice(listeners.end(), listeners, listener);
  }
}

}  // namespace skerry::server
