#include "server/shares.h"

namespace skerry::server {

int64_t JoinQueue(Ledger& ledger, const std::string& owner, int priority) {
  ledger.sql.Execute(
      "INSERT INTO owners VALUES ($1, (SELECT COALESCE(MIN(share), 0) FROM owners))"
      " ON CONFLICT DO NOTHING",
      owner);
  return ledger.sql.Number(
      "SELECT MIN(share) FROM jobs WHERE owner = $1 AND ended_at = 0 AND priority = $2", owner,
      priority);
}

void LeaveQueue(Ledger& ledger, const std::string& owner) {
  ledger.sql.Execute(
      "DELETE FROM owners WHERE name = $1"
      " AND NOT EXISTS (SELECT 1 FROM jobs WHERE owner = $1 AND ended_at = 0)",
      owner);
}

void ChargeOwner(Ledger& ledger, const std::string& owner, int64_t microseconds) {
  ledger.sql.Execute("UPDATE owners SET share = share + $2 WHERE name = $1", owner, microseconds);
}

std::optional<std::string> NextJob(Ledger& ledger, const std::string& fingerprint,
                                   std::optional<int> losses_below) {
  // Both queries walk the index jobs_by_turn. It counts a job's time in half seconds, so that
  // a queue of tiny jobs is served in order. A lone owner's tasks are not worth counting.
  for (const auto& [owner] : ledger.sql.Rows<std::string>(
           "SELECT name FROM owners ORDER BY CASE WHEN (SELECT COUNT(*) FROM owners) > 1 THEN"
           " (SELECT COALESCE(SUM(running), 0) FROM jobs"
           "  WHERE owner = owners.name AND ended_at = 0 AND running > 0) END, share, name")) {
    if (auto job = ledger.sql.Value<std::string>(
            "SELECT id FROM jobs WHERE owner = $1 AND ended_at = 0 AND ready > 0"
            " AND fingerprint IN ('', $2) AND ($3 = 0 OR EXISTS"
            " (SELECT 1 FROM tasks WHERE job = jobs.id AND worker = '' AND losses < $3))"
            " ORDER BY priority DESC, running, share / 500000, serial LIMIT 1",
            owner, fingerprint, losses_below.value_or(0))) {
      return job;
    }
  }
  return std::nullopt;
}

}  // namespace skerry::server
