#include "server/store.h"

#include "core/base/status_macros.h"
#include "server/store/schema.h"

namespace skerry::server {

Store::Store(std::unique_ptr<Database> database, const Policy& policy, EventSink sink)
    : policy_(policy), sink_(std::move(sink)), database_(std::move(database)) {
  database_->Listen([this](const std::string& topic) { signals_.Send(topic); });
}

absl::Status Store::Transact(Access access, absl::FunctionRef<absl::Status(Ledger&)> body) {
  std::set<std::string> topics;
  std::vector<Event> events;
  SKERRY_RETURN_IF_ERROR(database_->Transact(access, [&](Transaction& sql) {
    if (access != Access::kRead) SKERRY_RETURN_IF_ERROR(CheckVersion(sql));
    Ledger ledger{sql, policy_};
    SKERRY_RETURN_IF_ERROR(body(ledger));
    topics = std::move(ledger.topics);
    events = std::move(ledger.events);
    for (const std::string& topic : topics) sql.Notify(topic);
    return absl::OkStatus();
  }));
  for (const Event& event : events) Report(event);
  for (const std::string& topic : topics) signals_.Send(topic);
  return absl::OkStatus();
}

void Store::Report(const Event& event) const {
  if (sink_) sink_(event);
}

}  // namespace skerry::server
