// Fair shares: whose turn it is when a worker has a free thread.
//
// The owner with the fewest running tasks goes first, then the one who has had the least time. The
// same rule picks among that owner's jobs of the highest priority. An owner's or a job's share is
// the time of its tasks, in microseconds, plus the least share of its rivals when it came. So a
// newcomer neither waits for the others nor starves them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/store.h"

namespace skerry::server {

// Call it before adding a job. Returns the share that the job starts with.
int64_t JoinQueue(Ledger& ledger, const std::string& owner, int priority);
// Call it when a job has ended.
void LeaveQueue(Ledger& ledger, const std::string& owner);

void ChargeOwner(Ledger& ledger, const std::string& owner, int64_t microseconds);

// Nothing if no job has a ready task for this fingerprint. With `losses_below`, only tasks that
// have been lost less often count.
std::optional<std::string> NextJob(Ledger& ledger, const std::string& fingerprint,
                                   std::optional<int> losses_below);

}  // namespace skerry::server
