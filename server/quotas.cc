#include "server/quotas.h"

#include <set>

#include "absl/strings/str_format.h"

namespace skerry::server {
namespace {

int64_t StoredBytes(Ledger& ledger, const std::string& owner) {
  return ledger.sql.Number(
      "SELECT CAST(SUM(bytes) AS BIGINT) FROM ("
      " SELECT 8 * dimension * point_count AS bytes FROM clouds WHERE owner = $1"
      " UNION ALL SELECT result_bytes FROM jobs WHERE owner = $1) AS stored",
      owner);
}

int64_t ActiveJobs(Ledger& ledger, const std::string& owner) {
  return ledger.sql.Number("SELECT COUNT(*) FROM jobs WHERE owner = $1 AND ended_at = 0", owner);
}

}  // namespace

absl::Status CheckStorageQuota(Ledger& ledger, const std::string& owner, int64_t more_bytes) {
  const int64_t quota = ledger.policy.max_stored_bytes;
  if (quota == 0) return absl::OkStatus();
  const int64_t stored = StoredBytes(ledger, owner);
  if (stored + more_bytes <= quota) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrFormat(
      "Your clouds and results would take %d bytes, and your quota is %d. Remove old jobs with "
      "`skerry delete`, or have the coordinator's --max-stored-bytes raised.",
      stored + more_bytes, quota));
}

absl::Status CheckJobQuota(Ledger& ledger, const std::string& owner) {
  const int64_t quota = ledger.policy.max_queued_jobs;
  if (quota == 0 || ActiveJobs(ledger, owner) < quota) {
    return absl::OkStatus();
  }
  return absl::ResourceExhaustedError(absl::StrFormat(
      "You have %d jobs that have not ended, which is your quota. Wait for one or cancel one, or "
      "have the coordinator's --max-queued-jobs raised.",
      quota));
}

absl::StatusOr<v1::GetUsageResponse> GetUsage(Store& store, const Caller& caller) {
  return store.Compute<v1::GetUsageResponse>(Access::kRead, [&](Ledger& ledger) {
    std::set<std::string> owners = {caller.name};
    if (caller.admin) {  // Whoever has a job has its cloud.
      for (auto& [owner] : ledger.sql.Rows<std::string>("SELECT DISTINCT owner FROM clouds")) {
        owners.insert(std::move(owner));
      }
    }
    v1::GetUsageResponse response;
    for (const std::string& owner : owners) {
      v1::Usage& usage = *response.add_users();
      usage.set_owner(owner);
      usage.set_stored_bytes(StoredBytes(ledger, owner));
      usage.set_jobs(ledger.sql.Number("SELECT COUNT(*) FROM jobs WHERE owner = $1", owner));
      usage.set_active_jobs(ActiveJobs(ledger, owner));
      usage.set_running_tasks(ledger.sql.Number(
          "SELECT CAST(SUM(running) AS BIGINT) FROM jobs WHERE owner = $1 AND ended_at = 0",
          owner));
      usage.set_max_stored_bytes(ledger.policy.max_stored_bytes);
      usage.set_max_active_jobs(ledger.policy.max_queued_jobs);
    }
    return response;
  });
}

}  // namespace skerry::server
