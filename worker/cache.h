#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/status_macros.h"

namespace skerry::worker {

// Keeps the most recently used values within a budget, and the newest whatever its size.
// Thread-safe.
template <class T>
class Cache {
 public:
  using Value = std::shared_ptr<const T>;

  Cache(size_t max_bytes, size_t (*bytes_of)(const T&))
      : max_bytes_(max_bytes), bytes_of_(bytes_of) {}

  // Calls `load` if the key is missing. Others that want the same key meanwhile wait for that.
  absl::StatusOr<Value> Get(const std::string& key,
                            absl::FunctionRef<absl::StatusOr<Value>()> load) {
    const std::shared_ptr<Entry> entry = Touch(key);
    const std::lock_guard loading(entry->mutex);
    if (!entry->value) {
      SKERRY_ASSIGN_OR_RETURN(entry->value, load());
      Charge(*entry, bytes_of_(*entry->value));
    }
    return entry->value;
  }

 private:
  static constexpr size_t kMaxEntries = 256;

  struct Entry {
    std::string key;
    size_t bytes = 0;  // Guarded by the cache's mutex.
    std::mutex mutex;
    Value value;
  };

  std::shared_ptr<Entry> Touch(const std::string& key) {
    const std::lock_guard lock(mutex_);
    const auto found =
        std::ranges::find_if(entries_, [&key](const auto& entry) { return entry->key == key; });
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
    } else {
      entries_.emplace_front(std::make_shared<Entry>())->key = key;
      if (entries_.size() > kMaxEntries) entries_.pop_back();
    }
    return entries_.front();
  }

  void Charge(Entry& loaded, size_t bytes) {
    const std::lock_guard lock(mutex_);
    loaded.bytes = bytes;
    size_t total = bytes;
    entries_.remove_if([&](const auto& entry) {
      return entry.get() != &loaded && entry->bytes > 0 && (total += entry->bytes) > max_bytes_;
    });
  }

  const size_t max_bytes_;
  size_t (*const bytes_of_)(const T&);
  std::mutex mutex_;
  std::list<std::shared_ptr<Entry>> entries_;  // The most recently used first.
};

}  // namespace skerry::worker
