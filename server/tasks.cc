#include "server/tasks.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "server/active_job.h"
#include "server/clouds.h"
#include "server/shares.h"
#include "server/validation.h"
#include "server/workers.h"

namespace skerry::server {
namespace {

// Small inputs come with their task, which spares a call for each.
constexpr size_t kMaxInlineInputBytes = 512 << 10;
constexpr size_t kMaxInlineBytes = 2 << 20;

absl::Status CheckHeld(Ledger& ledger, const v1::Lease& lease) {
  if (IsLabel(lease.job_id()) && IsLabel(lease.worker_id()) && !lease.worker_id().empty() &&
      ledger.sql.Number("SELECT COUNT(*) FROM tasks WHERE job = $1 AND kind = $2 AND place = $3"
                        " AND epoch = $4 AND round = $5 AND attempt = $6 AND worker = $7",
                        lease.job_id(), lease.kind(), lease.index(), lease.epoch(), lease.round(),
                        lease.attempt(), lease.worker_id()) != 0) {
    return absl::OkStatus();
  }
  return absl::AbortedError("The lease is no longer held.");
}

// The earliest epoch goes first, and of the candidates the last, which methods make the slowest.
// A task that has been lost before runs alone, so that another loss is its own. While it is next,
// a busy worker gets nothing, and so one of them soon falls idle and takes it.
std::optional<v1::Lease> NextLease(Ledger& ledger, const v1::Worker& worker) {
  const auto job = NextJob(ledger, worker.fingerprint());
  if (!job) return std::nullopt;
  const auto row = ledger.sql.Row<int, v1::TaskKind, int, int, int, bool>(
      "SELECT round, kind, place, epoch, attempt, EXISTS (SELECT 1 FROM tasks AS held"
      "  WHERE held.worker = $2 AND held.worker <> '' AND held.losses + tasks.losses > 0)"
      " FROM tasks WHERE job = $1 AND worker = '' ORDER BY epoch, place DESC LIMIT 1",
      *job, worker.id());
  if (!row) return std::nullopt;
  const auto [round, kind, index, epoch, attempt, must_wait] = *row;
  if (must_wait) return std::nullopt;
  return MakeLease(*job, round, {kind, index, epoch}, attempt + 1, worker.id());
}

void Grant(Ledger& ledger, const v1::Lease& lease) {
  ledger.sql.Execute(
      "UPDATE tasks SET worker = $4, attempt = $5, leased_at = $6"
      " WHERE job = $1 AND kind = $2 AND place = $3",
      lease.job_id(), lease.kind(), lease.index(), lease.worker_id(), lease.attempt(),
      ledger.now());
  RecountTasks(ledger, lease.job_id());
  if (lease.kind() == v1::TASK_KIND_PLAN) {
    ledger.sql.Execute(
        "UPDATE jobs SET state = $2, started_at = $3 WHERE id = $1 AND started_at = 0",
        lease.job_id(), v1::Job::RUNNING, ledger.now());
  }
}

void AttachCloud(Ledger& ledger, v1::Task& task) {
  for (const auto& [id, dimension, point_count] : ledger.sql.Rows<std::string, int, int>(
           "SELECT clouds.id, dimension, point_count FROM jobs"
           " JOIN clouds ON clouds.holder = jobs.cloud WHERE jobs.id = $1",
           task.lease().job_id())) {
    task.mutable_cloud()->set_id(id);
    task.mutable_cloud()->set_dimension(dimension);
    task.mutable_cloud()->set_point_count(point_count);
  }
}

void AttachInputs(Ledger& ledger, const Schedule& schedule, v1::Task& task) {
  const v1::Lease& lease = task.lease();
  size_t room = kMaxInlineBytes;
  for (const std::string& name : schedule.Inputs(KeyOf(lease))) {
    v1::Task::Input& input = *task.add_inputs();
    input.set_name(name);
    if (name.empty()) {
      input.set_data("");
    } else if (IsShared(name)) {
      input.set_cache_key(absl::StrCat(lease.job_id(), "/", lease.round(), "/", name));
    } else if (auto data = GetSmallBlob(ledger.sql, {lease.job_id(), name},
                                        std::min(room, kMaxInlineInputBytes))) {
      room -= data->size();
      input.set_data(*std::move(data));
    }
  }
}

v1::LeaseTaskResponse LeaseNext(Ledger& ledger, const v1::Worker& worker) {
  v1::LeaseTaskResponse response;
  const std::optional<v1::Lease> lease = NextLease(ledger, worker);
  if (!lease) return response;
  const absl::StatusOr<ActiveJob> job = ActiveJob::Load(ledger, lease->job_id());
  if (!job.ok()) {  // A damaged job must not block the queue.
    EndJob(ledger, lease->job_id(), v1::Job::FAILED, job.status());
    return response;
  }
  Grant(ledger, *lease);
  v1::Task& task = *response.mutable_task();
  *task.mutable_lease() = *lease;
  AttachInputs(ledger, job->schedule(), task);
  const v1::TaskKind kind = lease->kind();
  if (kind != v1::TASK_KIND_EPOCH && kind != v1::TASK_KIND_SELECT) AttachCloud(ledger, task);
  if (kind == v1::TASK_KIND_PLAN) {
    task.mutable_settings()->ParseFromString(GetBlob(ledger.sql, SettingsBlob(lease->job_id())));
  }
  return response;
}

// OK unless the answer fails its job.
absl::Status FailureOf(const v1::CompleteTaskRequest::Outcome& outcome, const absl::Status& flaw,
                       const std::string& worker_name) {
  const std::string kind = KindName(outcome.lease().kind());
  if (!flaw.ok()) {
    return absl::InternalError(
        absl::StrFormat("Worker %s sent an answer to the %s task that cannot be used: %s",
                        worker_name, kind, flaw.message()));
  }
  if (outcome.error().empty()) return absl::OkStatus();
  if (outcome.invalid_input()) return absl::InvalidArgumentError(outcome.error());
  return absl::InternalError(
      absl::StrFormat("The %s task failed on %s: %s", kind, worker_name, outcome.error()));
}

}  // namespace

absl::StatusOr<v1::LeaseTaskResponse> LeaseTask(Store& store, const v1::Worker& worker) {
  SKERRY_RETURN_IF_ERROR(ValidateWorker(worker));
  return store.Compute<v1::LeaseTaskResponse>(Access::kWrite, [&](Ledger& ledger) {
    EnrolWorker(ledger, worker);
    const std::optional<v1::Worker> known = FindWorker(ledger, worker.id());
    return known ? LeaseNext(ledger, *known) : v1::LeaseTaskResponse();
  });
}

absl::StatusOr<v1::LeaseTaskResponse> CompleteTask(Store& store, const Answer& answer) {
  const v1::CompleteTaskRequest::Outcome& outcome = answer.outcome;
  const v1::Lease& lease = outcome.lease();
  const absl::Status flaw = ValidateAnswer(answer);
  // Clients act on a job's end, and workers cache its merge, which a time limit makes unrepeatable.
  // Any other answer can be computed again.
  const bool must_last = !flaw.ok() || !outcome.error().empty() ||
                         lease.kind() == v1::TASK_KIND_MERGE ||
                         lease.kind() == v1::TASK_KIND_SELECT;
  v1::LeaseTaskResponse next;
  const auto record = [&](Ledger& ledger) -> absl::Status {
    SKERRY_RETURN_IF_ERROR(CheckHeld(ledger, lease));
    const std::optional<v1::Worker> worker = FindWorker(ledger, lease.worker_id());
    if (!worker) return absl::AbortedError("The worker has left.");
    absl::StatusOr<ActiveJob> job = ActiveJob::Load(ledger, lease.job_id());
    const absl::Status failure = job.ok() ? FailureOf(outcome, flaw, worker->name()) : job.status();
    if (failure.ok()) {
      job->Complete(answer, *worker);
    } else {
      EndJob(ledger, lease.job_id(), v1::Job::FAILED, failure);
    }
    if (flaw.ok() && outcome.lease_next()) next = LeaseNext(ledger, *worker);
    return absl::OkStatus();
  };
  SKERRY_RETURN_IF_ERROR(
      store.Transact(must_last ? Access::kDurableWrite : Access::kWrite, record));
  SKERRY_RETURN_IF_ERROR(flaw);
  return next;
}

absl::Status StreamCloud(Store& store, const v1::Lease& lease, PartSink sink) {
  const auto locate = [&](Ledger& ledger) -> absl::StatusOr<BlobKey> {
    SKERRY_RETURN_IF_ERROR(CheckHeld(ledger, lease));
    return CoordinatesBlob(
        ledger.sql.Value<std::string>("SELECT cloud FROM jobs WHERE id = $1", lease.job_id())
            .value_or(""));
  };
  return StreamBlob(store, locate, sink);
}

absl::Status StreamInput(Store& store, const v1::FetchInputRequest& request, PartSink sink) {
  const auto locate = [&](Ledger& ledger) -> absl::StatusOr<BlobKey> {
    SKERRY_RETURN_IF_ERROR(CheckHeld(ledger, request.lease()));
    if (!IsLabel(request.name())) return absl::InvalidArgumentError("That is no input's name.");
    return BlobKey{request.lease().job_id(), request.name()};
  };
  return StreamBlob(store, locate, sink);
}

}  // namespace skerry::server
