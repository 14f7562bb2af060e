#include "server/upkeep.h"

#include "core/base/status_macros.h"
#include "server/active_job.h"
#include "server/clouds.h"
#include "server/jobs.h"
#include "server/workers.h"

namespace skerry::server {
namespace {

constexpr absl::Duration kUnusedCloudLife = absl::Hours(1);
constexpr absl::Duration kStalledUploadLife = absl::Minutes(5);
constexpr int kMaxRemovals = 100;

// While no replica could write, no worker could be heard, so each gets a whole lease anew. The
// same goes for a clock that has jumped.
void ForgiveOutage(Ledger& ledger) {
  const int64_t swept_at = ledger.sql.Number("SELECT swept_at FROM skerry_store");
  if (swept_at < ledger.Ago(ledger.policy.lease / 2) || swept_at > ledger.now()) {
    ledger.sql.Execute("UPDATE workers SET seen_at = $1", ledger.now());
  }
  ledger.sql.Execute("UPDATE skerry_store SET swept_at = $1", ledger.now());
}

void StopOverdueJobs(Ledger& ledger) {
  for (const auto& [id] : ledger.sql.Rows<std::string>(
           "SELECT id FROM jobs WHERE ended_at = 0 AND stopping = 0 AND time_limit > 0"
           " AND started_at > 0 AND started_at + time_limit <= $1",
           ledger.now())) {
    if (auto job = ActiveJob::Load(ledger, id); job.ok()) job->StopSearch();
  }
}

// With no worker at all a job keeps what it has done, for its own kind may yet return.
void RestartStrandedJobs(Ledger& ledger) {
  if (ledger.sql.Number("SELECT 1 FROM workers WHERE leaving = 0 LIMIT 1") == 0) return;
  for (const auto& [id, fingerprint] : ledger.sql.Rows<std::string, std::string>(
           "SELECT id, fingerprint FROM jobs WHERE ended_at = 0 AND fingerprint <> ''"
           " AND fingerprint NOT IN (SELECT fingerprint FROM workers)")) {
    ActiveJob::Start(ledger, id);
    ledger.events.push_back({.kind = Event::kJobRestarted, .job = id, .detail = fingerprint});
  }
}

// Returns whether there was anything to remove.
bool RemoveOneOldItem(Ledger& ledger) {
  if (const auto job = ledger.sql.Value<std::string>(
          "SELECT id FROM jobs WHERE ended_at > 0 AND ended_at < $1 LIMIT 1",
          ledger.Ago(ledger.policy.retention))) {
    RemoveJob(ledger, *job);
    return true;
  }
  const auto cloud = ledger.sql.Value<std::string>(
      "SELECT holder FROM clouds WHERE uploaded_at < CASE id WHEN '' THEN $1 ELSE $2 END"
      " AND NOT EXISTS (SELECT 1 FROM jobs WHERE cloud = holder) LIMIT 1",
      ledger.Ago(kStalledUploadLife), ledger.Ago(kUnusedCloudLife));
  if (cloud) DeleteCloud(ledger, *cloud);
  return cloud.has_value();
}

}  // namespace

absl::Status Sweep(Store& store) {
  return store.Transact(Access::kWrite, [](Ledger& ledger) {
    ForgiveOutage(ledger);
    ExpireWorkers(ledger);
    StopOverdueJobs(ledger);
    RestartStrandedJobs(ledger);
    return absl::OkStatus();
  });
}

absl::Status RemoveOldData(Store& store) {
  bool more = true;
  for (int count = 0; more && count < kMaxRemovals; ++count) {
    SKERRY_ASSIGN_OR_RETURN(more, store.Compute<bool>(Access::kErase, RemoveOneOldItem));
  }
  return absl::OkStatus();
}

absl::Status ReadOldResults(Store& store) {
  constexpr int kMaxResults = 20;
  for (int count = 0; count < kMaxResults; ++count) {
    std::optional<std::string> job;
    bool missed = false;
    SKERRY_RETURN_IF_ERROR(store.Transact(Access::kRead, [&](Ledger& ledger) {
      job = ledger.sql.Value<std::string>(
          "SELECT id FROM jobs WHERE tolerance_missed < 0 ORDER BY serial DESC LIMIT 1");
      v1::Settings settings;
      missed = job && settings.ParseFromString(GetBlob(ledger.sql, SettingsBlob(*job))) &&
               settings.has_tolerance() && MissesTolerance(GetBlob(ledger.sql, ResultBlob(*job)));
      return absl::OkStatus();
    }));
    if (!job) break;
    SKERRY_RETURN_IF_ERROR(store.Transact(Access::kWrite, [&](Ledger& ledger) {
      ledger.sql.Execute("UPDATE jobs SET tolerance_missed = $2 WHERE id = $1", *job, missed);
      return absl::OkStatus();
    }));
  }
  return absl::OkStatus();
}

absl::StatusOr<Census> TakeCensus(Store& store) {
  return store.Compute<Census>(Access::kRead, [](Ledger& ledger) {
    Transaction& sql = ledger.sql;
    const char* const jobs = "SELECT COUNT(*) FROM jobs WHERE ended_at = 0 AND state = $1";
    const auto age = [&](v1::Job::State state) {
      return 1e-6 *
             std::max<int64_t>(
                 0, sql.Number(
                        "SELECT $2 - MIN(created_at) FROM jobs WHERE ended_at = 0 AND state = $1",
                        state, ledger.now()));
    };
    return Census{.queued_jobs = sql.Number(jobs, v1::Job::QUEUED),
                  .running_jobs = sql.Number(jobs, v1::Job::RUNNING),
                  .ready_tasks = sql.Number("SELECT COUNT(*) FROM tasks WHERE worker = ''"),
                  .running_tasks = sql.Number("SELECT COUNT(*) FROM tasks WHERE worker <> ''"),
                  .workers = sql.Number("SELECT COUNT(*) FROM workers WHERE leaving = 0"),
                  .worker_threads = sql.Number(
                      "SELECT CAST(SUM(threads) AS BIGINT) FROM workers WHERE leaving = 0"),
                  .oldest_queued_seconds = age(v1::Job::QUEUED),
                  .oldest_running_seconds = age(v1::Job::RUNNING)};
  });
}

}  // namespace skerry::server
