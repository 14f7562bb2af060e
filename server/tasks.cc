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
// A lease is taken back if it does not reach its worker within a few heartbeats. The next attempt
// travels light, in case a slow link was the cause.
constexpr size_t kMaxInlineBytesAgain = 32 << 10;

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
// Also says whether the task is to run alone.
std::optional<std::pair<v1::Lease, bool>> NextTask(Ledger& ledger, const v1::Worker& worker,
                                                   std::optional<int> losses_below) {
  const auto job = NextJob(ledger, worker.fingerprint(), losses_below);
  if (!job) return std::nullopt;
  const auto row = ledger.sql.Row<int, v1::TaskKind, int, int, int, int>(
      "SELECT round, kind, place, epoch, attempt, losses FROM tasks"
      " WHERE job = $1 AND worker = '' AND ($2 = 0 OR losses < $2)"
      " ORDER BY epoch, place DESC LIMIT 1",
      *job, losses_below.value_or(0));
  if (!row) return std::nullopt;
  const auto [round, kind, index, epoch, attempt, losses] = *row;
  return std::pair(MakeLease(*job, round, {kind, index, epoch}, attempt + 1, worker.id()),
                   losses >= kLossesBeforeIsolation);
}

// The one worker of a fingerprint that takes no other work while a task waits to run alone: one
// that already runs such a task, or else the least busy.
bool IsIsolationWorker(Ledger& ledger, const v1::Worker& worker) {
  return worker.id() == ledger.sql.Value<std::string>(
                            "SELECT id FROM workers LEFT JOIN tasks ON worker = id AND worker <> ''"
                            " WHERE leaving = 0 AND fingerprint = $1 GROUP BY id"
                            " ORDER BY COALESCE(MAX(losses), 0) >= $2 DESC, COUNT(job), id LIMIT 1",
                            worker.fingerprint(), kLossesBeforeIsolation);
}

std::optional<v1::Lease> NextLease(Ledger& ledger, const v1::Worker& worker) {
  auto next = NextTask(ledger, worker, std::nullopt);
  if (!next) return std::nullopt;
  const auto [held, most_losses] = ledger.sql
                                       .Row<int, int>(
                                           "SELECT COUNT(*), MAX(losses) FROM tasks"
                                           " WHERE worker = $1 AND worker <> ''",
                                           worker.id())
                                       .value_or(std::tuple(0, 0));
  if (most_losses >= kLossesBeforeIsolation) return std::nullopt;
  if (next->second && held > 0) {
    if (IsIsolationWorker(ledger, worker)) return std::nullopt;
    next = NextTask(ledger, worker, kLossesBeforeIsolation);
    if (!next) return std::nullopt;
  }
  return next->first;
}

void Grant(Ledger& ledger, const v1::Lease& lease) {
  ledger.sql.Execute(
      "UPDATE tasks SET worker = $4, attempt = $5, leased_at = $6"
      " WHERE job = $1 AND kind = $2 AND place = $3",
      lease.job_id(), lease.kind(), lease.index(), lease.worker_id(), lease.attempt(),
      ledger.now());
  RecountTasks(ledger, lease.job_id());
  if (lease.kind() != v1::TASK_KIND_PLAN) return;
  if (const auto created_at = ledger.sql.Value<int64_t>(
          "UPDATE jobs SET state = $2, started_at = $3 WHERE id = $1 AND started_at = 0"
          " RETURNING created_at",
          lease.job_id(), v1::Job::RUNNING, ledger.now())) {
    ledger.events.push_back({.kind = Event::kJobStarted,
                             .job = lease.job_id(),
                             .seconds = 1e-6 * (ledger.now() - *created_at)});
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

// Merging and finishing may run past the time limit by half of it, and always by 2 seconds.
void AttachSecondsLeft(Ledger& ledger, v1::Task& task) {
  constexpr int64_t kLeastOverrun = 2'000'000;
  const auto row = ledger.sql.Row<int64_t, int64_t>(
      "SELECT started_at, time_limit FROM jobs WHERE id = $1 AND time_limit > 0",
      task.lease().job_id());
  if (!row) return;
  const auto [started_at, limit] = *row;
  const int64_t end = started_at + limit + std::max(limit / 2, kLeastOverrun);
  task.set_seconds_left(1e-6 * std::max<int64_t>(0, end - ledger.now()));
}

void AttachInputs(Ledger& ledger, const Schedule& schedule, v1::Task& task) {
  const v1::Lease& lease = task.lease();
  size_t room = lease.attempt() == 1 ? kMaxInlineBytes : kMaxInlineBytesAgain;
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
  if (kind == v1::TASK_KIND_MERGE || kind == v1::TASK_KIND_FINISH) AttachSecondsLeft(ledger, task);
  if (kind == v1::TASK_KIND_PLAN && !task.mutable_settings()->ParseFromString(
                                        GetBlob(ledger.sql, SettingsBlob(lease->job_id())))) {
    EndJob(ledger, lease->job_id(), v1::Job::FAILED, DamagedJob());
    response.Clear();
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
