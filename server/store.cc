#include "server/store.h"

#include "core/base/status_macros.h"
#include "server/store/schema.h"

namespace skerry::server {

Store::Store(std::unique_ptr<Database> database, const Policy& policy, EventSink sink)
    : policy_(policy), sink_(std::move(sink)), database_(std::move(database)) {
  database_->Listen([this](const std::string& topic) { signals_.Send(topic); });
}

absl::Status Store::Migrate() {
  if (migrated_) return absl::OkStatus();
  SKERRY_RETURN_IF_ERROR(NoteWrite(server::Migrate(*database_)));
  migrated_ = true;
  return absl::OkStatus();
}

absl::Status Store::Transact(Access access, absl::FunctionRef<absl::Status(Ledger&)> body) {
  if (!migrated_) {
    const std::lock_guard lock(mutex_);
    return failure_.ok() ? absl::UnavailableError("The coordinator's store is not open yet.")
                         : failure_;
  }
  std::set<std::string> topics;
  std::vector<Event> events;
  absl::Status verdict;
  const absl::Status status = database_->Transact(access, [&](Transaction& sql) {
    if (access != Access::kRead) SKERRY_RETURN_IF_ERROR(CheckVersion(sql));
    Ledger ledger{sql, policy_, Trouble()};
    SKERRY_RETURN_IF_ERROR(verdict = body(ledger));
    topics = std::move(ledger.topics);
    events = std::move(ledger.events);
    for (const std::string& topic : topics) sql.Notify(topic);
    return absl::OkStatus();
  });
  if (!status.ok())
    return access == Access::kRead || status == verdict ? status : NoteWrite(status);
  for (const Event& event : events) Report(event);
  for (const std::string& topic : topics) signals_.Send(topic);
  return absl::OkStatus();
}

absl::Status Store::NoteWrite(absl::Status status) {
  if (absl::IsUnavailable(status)) {
    const std::lock_guard lock(mutex_);
    failure_ = status;
    failure_time_ = std::chrono::steady_clock::now();
  }
  return status;
}

absl::Status Store::Trouble() {
  // Longer than the pauses of workers and clients that repeat a call.
  constexpr std::chrono::seconds kMemory(1);
  const std::lock_guard lock(mutex_);
  return std::chrono::steady_clock::now() - failure_time_ < kMemory ? failure_ : absl::OkStatus();
}

void Store::Report(const Event& event) const {
  if (sink_) sink_(event);
}

}  // namespace skerry::server
