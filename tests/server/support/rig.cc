#include "tests/server/support/rig.h"

#include <cstring>

#include "core/base/status_macros.h"
#include "proto/cloud.h"
#include "server/clouds.h"
#include "server/jobs.h"
#include "server/store/schema.h"
#include "server/tasks.h"

namespace skerry::testing {
namespace {

using server::Access;
using server::Transaction;

class RetimedTransaction final : public Transaction {
 public:
  RetimedTransaction(Transaction& real, absl::Time now) : real_(real), now_(now) {}

  int64_t Now() const override { return absl::ToUnixMicros(now_); }
  bool HasTable(std::string_view name) override { return real_.HasTable(name); }
  void Notify(std::string_view topic) override { real_.Notify(topic); }
  void Run(const char* sql, std::span<const Argument> arguments,
           std::vector<Cell>* cells) override {
    real_.Run(sql, arguments, cells);
  }

 private:
  Transaction& real_;
  const absl::Time now_;
};

class RiggedDatabase final : public server::Database {
 public:
  RiggedDatabase(server::Database& real, const Rig& rig) : real_(real), rig_(rig) {}

  absl::Status Transact(Access access,
                        absl::FunctionRef<absl::Status(Transaction&)> body) override {
    const WriteFault fault = access == Access::kRead ? WriteFault::kNone : rig_.next_write();
    const absl::Status status = real_.Transact(access, [&](Transaction& sql) {
      RetimedTransaction retimed(sql, rig_.now);
      SKERRY_RETURN_IF_ERROR(body(retimed));
      return fault == WriteFault::kRolledBack ? absl::AbortedError("") : absl::OkStatus();
    });
    return fault == WriteFault::kNone ? status : absl::UnavailableError("The write failed.");
  }

  void Listen(const std::function<void(const std::string&)>& /*heard*/) override {}

 private:
  server::Database& real_;
  const Rig& rig_;
};

auto AppendTo(std::string& bytes) {
  return [&bytes](const std::string& part) {
    bytes += part;
    return true;
  };
}

// Throws the error, if any, which fails the test.
void Expect(const absl::Status& status) {
  if (!status.ok()) throw absl::BadStatusOrAccess(status);
}

}  // namespace

Rig::Rig(std::unique_ptr<server::Database> database, const server::Policy& policy)
    : database_(std::move(database)) {
  Expect(server::Migrate(*database_));
  Restart(policy);
}

void Rig::Restart(const server::Policy& policy) {
  store_ = std::make_unique<server::Store>(
      std::make_unique<RiggedDatabase>(*database_, *this), policy,
      [this](const server::Event& event) { events.push_back(event); });
  Expect(store_->Migrate());
}

absl::StatusOr<v1::Cloud> Rig::Upload(const server::Caller& caller, const Points& cloud) {
  v1::Cloud header;
  header.set_dimension(cloud.dimension());
  header.set_point_count(cloud.size());
  server::CloudUpload upload(store(), caller.name, header);
  SKERRY_RETURN_IF_ERROR(upload.Begin().status());
  SKERRY_RETURN_IF_ERROR(upload.Append(CoordinateBytes(cloud)));
  return upload.Finish();
}

v1::SubmitJobRequest Rig::Request(const Play& play, const server::Caller& caller) {
  v1::SubmitJobRequest request;
  request.set_cloud_id(Upload(caller, AnyCloud()).value().id());
  *request.mutable_settings() = play.ToSettings();
  return request;
}

std::string Rig::Submit(const Play& play, const server::Caller& caller) {
  return server::SubmitJob(store(), caller, Request(play, caller)).value().id();
}

v1::Job Rig::Job(const std::string& id) {
  return server::GetJob(store(), {.admin = true}, id).value();
}

v1::Result Rig::Result(const std::string& id) {
  std::string bytes;
  Expect(server::StreamResult(store(), {.admin = true}, id, AppendTo(bytes)));
  v1::Result result;
  result.ParseFromString(bytes);
  return result;
}

absl::StatusOr<Answer> Rig::Solve(const v1::Task& task, const std::string& fingerprint) {
  Points cloud(task.cloud().dimension(), task.cloud().point_count());
  if (task.has_cloud()) {
    std::string bytes;
    SKERRY_RETURN_IF_ERROR(server::StreamCloud(store(), task.lease(), AppendTo(bytes)));
    if (bytes.size() != CoordinateBytes(cloud).size()) return absl::DataLossError("A short cloud.");
    std::memcpy(cloud.coordinates().data(), bytes.data(), bytes.size());
  }
  std::vector<std::string> inputs;
  for (const v1::Task::Input& input : task.inputs()) {
    inputs.push_back(input.data());
    if (input.has_data()) continue;
    v1::FetchInputRequest request;
    *request.mutable_lease() = task.lease();
    request.set_name(input.name());
    SKERRY_RETURN_IF_ERROR(server::StreamInput(store(), request, AppendTo(inputs.back())));
  }
  const std::vector<std::string_view> views(inputs.begin(), inputs.end());
  SKERRY_ASSIGN_OR_RETURN(Answer answer, DigestEngine(fingerprint).Run(task, cloud, views));
  *answer.outcome.mutable_lease() = task.lease();
  return answer;
}

int64_t Rig::CountRows(const char* sql) {
  const auto count = [sql](server::Ledger& ledger) { return ledger.sql.Number(sql); };
  return store().Compute<int64_t>(Access::kRead, count).value();
}

int64_t Rig::CountAllRows() {
  return CountRows(
      "SELECT (SELECT COUNT(*) FROM blobs) + (SELECT COUNT(*) FROM clouds) + (SELECT COUNT(*) FROM"
      " jobs) + (SELECT COUNT(*) FROM tasks) + (SELECT COUNT(*) FROM history) +"
      " (SELECT COUNT(*) FROM owners)");
}

v1::Worker MakeWorker(const std::string& id, const std::string& fingerprint) {
  v1::Worker worker;
  worker.set_id(id);
  worker.set_name(id);
  worker.set_fingerprint(fingerprint);
  worker.set_threads(1);
  return worker;
}

}  // namespace skerry::testing
