#include "server/workers.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "server/active_job.h"
#include "server/validation.h"

namespace skerry::server {
namespace {

// A task fails its job when it has been lost this often while it ran alone.
constexpr int kMaxSoloLosses = 2;

constexpr int kRenewalsPerLease = 8;
constexpr int kHeartbeatsPerLease = 20;
// Heartbeats also carry the news of a cancelled job, which should free its workers within a second.
constexpr absl::Duration kLongestHeartbeat = absl::Milliseconds(500);
// By this many heartbeats, a worker has either listed a new lease or never heard of it.
constexpr int kHeartbeatsToConfirm = 4;

struct HeldLease {
  v1::Lease lease;
  int64_t leased_at = 0;
  int losses = 0;
};

std::vector<HeldLease> LeasesOf(Ledger& ledger, const std::string& worker) {
  std::vector<HeldLease> held;
  for (const auto& [job, round, kind, index, epoch, attempt, leased_at, losses] :
       ledger.sql.Rows<std::string, int, v1::TaskKind, int, int, int, int64_t, int>(
           "SELECT job, round, kind, place, epoch, attempt, leased_at, losses FROM tasks"
           " WHERE worker = $1 AND worker <> ''",
           worker)) {
    held.push_back(
        {MakeLease(job, round, {kind, index, epoch}, attempt, worker), leased_at, losses});
  }
  return held;
}

// Between the leases that a heartbeat lists and those that the store gives its worker.
struct Differences {
  v1::HeartbeatResponse response;  // Revokes those that only the worker has.
  std::vector<HeldLease> abandoned;
};

Differences Compare(Ledger& ledger, const v1::HeartbeatRequest& request) {
  const absl::Duration interval =
      std::min(ledger.policy.lease / kHeartbeatsPerLease, kLongestHeartbeat);
  Differences differences;
  differences.response.set_interval_ms(absl::ToInt64Milliseconds(interval));
  auto& revoked = *differences.response.mutable_revoked() = request.leases();
  for (const HeldLease& held : LeasesOf(ledger, request.worker().id())) {
    const auto listed = std::ranges::find_if(
        revoked, [&held](const v1::Lease& lease) { return SameLease(lease, held.lease); });
    if (!request.leaving() && listed != revoked.end()) {
      revoked.erase(listed);
    } else if (request.leaving() || held.leased_at < ledger.Ago(kHeartbeatsToConfirm * interval)) {
      differences.abandoned.push_back(held);
    }
  }
  return differences;
}

void Requeue(Ledger& ledger, const v1::Lease& lease, int losses) {
  ledger.sql.Execute(
      "UPDATE tasks SET worker = '', losses = $4 WHERE job = $1 AND kind = $2 AND place = $3",
      lease.job_id(), lease.kind(), lease.index(), losses);
  RecountTasks(ledger, lease.job_id());
  ledger.topics.insert(kWorkTopic);
}

void LoseLease(Ledger& ledger, const HeldLease& held, const std::string& worker_name) {
  const std::string kind = KindName(held.lease.kind());
  ledger.events.push_back({.kind = Event::kLeaseLost,
                           .job = held.lease.job_id(),
                           .worker = worker_name,
                           .detail = kind});
  const int losses = held.losses + 1;
  if (losses < kLossesBeforeIsolation + kMaxSoloLosses) return Requeue(ledger, held.lease, losses);
  EndJob(ledger, held.lease.job_id(), v1::Job::FAILED,
         absl::InternalError(absl::StrFormat(
             "%d workers in a row died or froze while running nothing but this job's %s task; the "
             "last was %s. It may need more memory than they have: see that worker's log.",
             kMaxSoloLosses, kind, worker_name)));
}

std::string WhyIdle(Ledger& ledger, const std::string& fingerprint) {
  const auto other = ledger.sql.Value<std::string>(
      "SELECT fingerprint FROM jobs WHERE ended_at = 0 AND fingerprint NOT IN ('', $1) LIMIT 1",
      fingerprint);
  if (!other) return "No task is ready.";
  return absl::StrFormat(
      "No task is ready for its fingerprint; running jobs are pinned to the fingerprint %s.",
      *other);
}

}  // namespace

std::optional<v1::Worker> FindWorker(Ledger& ledger, const std::string& id) {
  const auto row = ledger.sql.Row<std::string, std::string>(
      "SELECT name, fingerprint FROM workers WHERE id = $1 AND leaving = 0", id);
  if (!row) return std::nullopt;
  v1::Worker worker;
  worker.set_id(id);
  worker.set_name(std::get<0>(*row));
  worker.set_fingerprint(std::get<1>(*row));
  return worker;
}

void EnrolWorker(Ledger& ledger, const v1::Worker& worker) {
  if (ledger.sql.Number("INSERT INTO workers VALUES ($1, $2, $3, $4, $5, 0)"
                        " ON CONFLICT DO NOTHING RETURNING 1",
                        worker.id(), worker.name(), worker.fingerprint(), worker.threads(),
                        ledger.now()) != 0) {
    ledger.events.push_back(
        {.kind = Event::kWorkerJoined, .worker = worker.name(), .detail = worker.fingerprint()});
  }
}

absl::StatusOr<v1::HeartbeatResponse> Heartbeat(Store& store, const v1::HeartbeatRequest& request) {
  const v1::Worker& worker = request.worker();
  SKERRY_RETURN_IF_ERROR(ValidateWorker(worker));
  Differences differences;
  bool renewed_lately = false;
  // Most heartbeats change nothing, and as reads they hold up no task.
  SKERRY_RETURN_IF_ERROR(store.Transact(Access::kRead, [&](Ledger& ledger) {
    differences = Compare(ledger, request);
    renewed_lately = ledger.sql.Number("SELECT seen_at FROM workers WHERE id = $1", worker.id()) >
                     ledger.Ago(ledger.policy.lease / kRenewalsPerLease);
    return absl::OkStatus();
  }));
  if (renewed_lately && differences.abandoned.empty() && !request.leaving()) {
    return differences.response;
  }
  return store.Compute<v1::HeartbeatResponse>(Access::kWrite, [&](Ledger& ledger) {
    if (!renewed_lately) EnrolWorker(ledger, worker);
    // A leaver's row stays for one more lease. It turns away the worker's late calls, and keeps its
    // jobs from starting again while it is being replaced.
    ledger.sql.Execute("UPDATE workers SET seen_at = $2, leaving = leaving | $3 WHERE id = $1",
                       worker.id(), ledger.now(), request.leaving());
    if (request.leaving()) {
      ledger.events.push_back({.kind = Event::kWorkerLeft, .worker = worker.name()});
    }
    if (request.leaving() || !differences.abandoned.empty()) {
      differences = Compare(ledger, request);
      for (const HeldLease& held : differences.abandoned) Requeue(ledger, held.lease, held.losses);
    }
    return differences.response;
  });
}

absl::StatusOr<v1::ListWorkersResponse> ListWorkers(Store& store,
                                                    const v1::ListWorkersRequest& request) {
  SKERRY_ASSIGN_OR_RETURN(const int page_size, PageSize(request.page_size()));
  if (!IsLabel(request.page_token(), 1024)) {
    return absl::InvalidArgumentError("page_token is not one that ListWorkers gave.");
  }
  return store.Compute<v1::ListWorkersResponse>(Access::kRead, [&](Ledger& ledger) {
    using Text = std::string;
    v1::ListWorkersResponse page;
    for (const auto& [token, id, name, fingerprint, threads, seen_at, running] :
         ledger.sql.Rows<Text, Text, Text, Text, int, int64_t, int>(
             "SELECT name || ' ' || id, id, name, fingerprint, threads, seen_at,"
             " (SELECT COUNT(*) FROM tasks WHERE worker = workers.id AND worker <> '')"
             " FROM workers WHERE leaving = 0 AND name || ' ' || id >= $1 ORDER BY 1 LIMIT $2",
             request.page_token(), page_size + 1)) {
      if (page.workers_size() == page_size) {
        page.set_next_page_token(token);
        break;
      }
      v1::Worker& worker = *page.add_workers();
      worker.set_id(id);
      worker.set_name(name);
      worker.set_fingerprint(fingerprint);
      worker.set_threads(threads);
      worker.set_running_tasks(running);
      *worker.mutable_last_seen_time() = ToTimestamp(seen_at);
      if (running == 0) worker.set_idle_reason(WhyIdle(ledger, fingerprint));
    }
    return page;
  });
}

void ExpireWorkers(Ledger& ledger) {
  for (const auto& [id, name, leaving] : ledger.sql.Rows<std::string, std::string, bool>(
           "DELETE FROM workers WHERE seen_at < $1 RETURNING id, name, leaving",
           ledger.Ago(ledger.policy.lease))) {
    if (!leaving) ledger.events.push_back({.kind = Event::kWorkerLost, .worker = name});
    for (const HeldLease& held : LeasesOf(ledger, id)) LoseLease(ledger, held, name);
  }
}

std::string WhyNoWorker(Ledger& ledger, const std::string& fingerprint) {
  const auto matches = ledger.sql.Value<bool>(
      "SELECT $1 IN ('', fingerprint) FROM workers WHERE leaving = 0 ORDER BY 1 DESC LIMIT 1",
      fingerprint);
  if (!matches) return "No worker is connected. Start one with `skerry-worker --server HOST:PORT`.";
  if (*matches) return "";
  return absl::StrFormat(
      "No worker has the job's fingerprint, %s. Unless one returns, the job will start again on "
      "the others.",
      fingerprint);
}

google::protobuf::Timestamp ToTimestamp(int64_t store_time) {
  google::protobuf::Timestamp timestamp;
  timestamp.set_seconds(store_time / 1'000'000);
  timestamp.set_nanos(store_time % 1'000'000 * 1000);
  return timestamp;
}

}  // namespace skerry::server
