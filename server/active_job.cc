#include "server/active_job.h"

#include "absl/strings/ascii.h"
#include "core/base/archive.h"
#include "core/base/status_macros.h"
#include "server/shares.h"

namespace skerry::server {
namespace {

BlobKey ScheduleBlob(const std::string& job) { return {job, "schedule"}; }

void DropWork(Transaction& sql, const std::string& job) {
  sql.Execute("DELETE FROM tasks WHERE job = $1", job);
  sql.Execute("DELETE FROM history WHERE job = $1", job);
  sql.Execute("DELETE FROM blobs WHERE holder = $1 AND name NOT IN ($2, $3)", job,
              SettingsBlob(job).name, SourceBlob(job).name);
}

}  // namespace

void EndJob(Ledger& ledger, const std::string& job, v1::Job::State state,
            const absl::Status& error) {
  const std::string message(error.message());
  const auto row = ledger.sql.Row<std::string, int64_t>(
      "UPDATE jobs SET state = $2, error = $3, invalid_input = $4, ended_at = $5, ready = 0,"
      " running = 0 WHERE id = $1 AND ended_at = 0 RETURNING owner, created_at",
      job, state, Binary{message}, absl::IsInvalidArgument(error), ledger.now());
  if (!row) return;
  const auto& [owner, created_at] = *row;
  DropWork(ledger.sql, job);
  LeaveQueue(ledger, owner);
  ledger.topics.insert(job);
  ledger.events.push_back({.kind = Event::kJobEnded,
                           .job = job,
                           .detail = absl::AsciiStrToLower(v1::Job::State_Name(state)),
                           .error = message,
                           .seconds = 1e-6 * (ledger.now() - created_at)});
}

bool MissesTolerance(const std::string& result) {
  v1::Result message;
  return message.ParseFromString(result) && message.tolerance_missed();
}

void RecountTasks(Ledger& ledger, const std::string& job) {
  ledger.sql.Execute(
      "UPDATE jobs SET (ready, running) = (SELECT COUNT(*) FILTER (WHERE worker = ''),"
      " COUNT(*) FILTER (WHERE worker <> '') FROM tasks WHERE job = $1) WHERE id = $1",
      job);
}

void ActiveJob::Start(Ledger& ledger, const std::string& id) {
  ActiveJob job(ledger, id);
  if (!job.ReadRow()) return;
  DropWork(ledger.sql, id);
  ++job.round_;
  job.fingerprint_.clear();
  if (job.stopping_) job.schedule_.Stop();
  job.Advance({{TaskKey()}, {}});
}

absl::StatusOr<ActiveJob> ActiveJob::Load(Ledger& ledger, const std::string& id) {
  ActiveJob job(ledger, id);
  if (!job.ReadRow()) return absl::NotFoundError("The job has ended.");
  SKERRY_ASSIGN_OR_RETURN(job.schedule_, Unpack<Schedule>(GetBlob(ledger.sql, ScheduleBlob(id))));
  return job;
}

bool ActiveJob::ReadRow() {
  const auto row = ledger_.sql.Row<int, bool, bool, std::string, std::string, int64_t, int64_t>(
      "SELECT round, stopping, time_limit > 0 AND started_at + time_limit <= $2, fingerprint,"
      " owner, share, created_at FROM jobs WHERE id = $1 AND ended_at = 0",
      id_, ledger_.now());
  if (row) std::tie(round_, stopping_, overdue_, fingerprint_, owner_, share_, created_at_) = *row;
  return row.has_value();
}

void ActiveJob::Complete(const Answer& answer, const v1::Worker& worker) {
  const TaskKey task = KeyOf(answer.outcome.lease());
  const Schedule::Step step = schedule_.Complete(answer.outcome);
  RecordHistory(answer.outcome, worker);
  const auto microseconds = static_cast<int64_t>(1e6 * answer.outcome.seconds());
  share_ += microseconds;
  ChargeOwner(ledger_, owner_, microseconds);
  if (task.kind == v1::TASK_KIND_SELECT) return Succeed(answer.outputs[0]);

  if (task.kind == v1::TASK_KIND_PLAN) fingerprint_ = worker.fingerprint();
  ledger_.sql.Execute("DELETE FROM tasks WHERE job = $1 AND kind = $2 AND place = $3", id_,
                      task.kind, task.index);
  for (int output = 0; output < answer.outputs.size(); ++output) {
    PutBlob(ledger_.sql, {id_, OutputName(task, output)}, answer.outputs[output]);
  }
  Advance(step);
  if (overdue_) StopSearch();
}

void ActiveJob::StopSearch() {
  if (std::exchange(stopping_, true)) return;
  const Schedule::Step step = schedule_.Stop();
  if (!step.ready.empty()) ledger_.sql.Execute("DELETE FROM tasks WHERE job = $1", id_);
  Advance(step);
}

void ActiveJob::Advance(const Schedule::Step& step) {
  Transaction& sql = ledger_.sql;
  for (const std::string& name : step.used_up) DeleteBlob(sql, {id_, name});
  for (const TaskKey& task : step.ready) {
    sql.Execute("INSERT INTO tasks (job, kind, place, epoch, round) VALUES ($1, $2, $3, $4, $5)",
                id_, task.kind, task.index, task.epoch, round_);
    ledger_.topics.insert(kWorkTopic);
  }
  PutBlob(sql, ScheduleBlob(id_), Pack(schedule_));
  sql.Execute(
      "UPDATE jobs SET round = $2, stopping = $3, partial = $4, fingerprint = $5, share = $6,"
      " progress = $7 WHERE id = $1",
      id_, round_, stopping_, schedule_.partial(), fingerprint_, share_,
      Binary{schedule_.Progress().SerializeAsString()});
  RecountTasks(ledger_, id_);
}

void ActiveJob::RecordHistory(const v1::CompleteTaskRequest::Outcome& outcome,
                              const v1::Worker& worker) {
  const v1::Lease& lease = outcome.lease();
  v1::TaskRecord record;
  record.set_kind(lease.kind());
  record.set_island(lease.index());
  record.set_epoch(lease.epoch());
  record.set_worker(worker.name());
  record.set_attempt(lease.attempt());
  record.set_seconds(outcome.seconds());
  if (lease.kind() == v1::TASK_KIND_EPOCH) *record.mutable_report() = outcome.report();
  ledger_.sql.Execute("INSERT INTO history VALUES ($1, $2, $3)", id_, schedule_.completed_tasks(),
                      Binary{record.SerializeAsString()});
  ledger_.events.push_back({.kind = Event::kTaskCompleted,
                            .job = id_,
                            .worker = worker.name(),
                            .detail = KindName(lease.kind()),
                            .seconds = outcome.seconds()});
}

void ActiveJob::Succeed(const std::string& result) {
  v1::Result rest;
  bool intact = true;
  rest.set_partial(schedule_.partial());
  if (const std::string source = GetBlob(ledger_.sql, SourceBlob(id_)); !source.empty()) {
    intact = rest.mutable_source()->ParseFromString(source);
  }
  double task_seconds = 0;
  for (const auto& [record] : ledger_.sql.Rows<std::string>(
           "SELECT record FROM history WHERE job = $1 ORDER BY serial", id_)) {
    intact &= rest.add_history()->ParseFromString(record);
    task_seconds += rest.history().rbegin()->seconds();
  }
  // The source holds the unit, without which the shape would be exported at the wrong scale.
  if (!intact) return EndJob(ledger_, id_, v1::Job::FAILED, DamagedJob());
  rest.mutable_timings()->set_task_seconds(task_seconds);
  rest.mutable_timings()->set_job_seconds(1e-6 * (ledger_.now() - created_at_));
  // Serialized messages that follow each other parse as one.
  const std::string whole = result + rest.SerializeAsString();

  v1::Job::Progress progress = schedule_.Progress();
  progress.set_done(progress.total());
  EndJob(ledger_, id_, v1::Job::SUCCEEDED);
  PutBlob(ledger_.sql, ResultBlob(id_), whole);
  ledger_.sql.Execute(
      "UPDATE jobs SET result_bytes = $2, progress = $3, tolerance_missed = $4 WHERE id = $1", id_,
      whole.size(), Binary{progress.SerializeAsString()}, MissesTolerance(result));
}

}  // namespace skerry::server
