// The workers that the store knows. A worker's heartbeat keeps all its leases alive.
#pragma once

#include <optional>
#include <string>

#include "proto/skerry/v1/tasks.pb.h"
#include "server/store.h"

namespace skerry::server {

// Machines are lost for many reasons, so a task's first loss says nothing about it. After this many
// it runs alone on its worker, so that a further loss is its own.
inline constexpr int kLossesBeforeIsolation = 2;

// Nothing if the worker is unknown, or has said that it is leaving.
std::optional<v1::Worker> FindWorker(Ledger& ledger, const std::string& id);

// Adds a valid worker, unless it is known.
void EnrolWorker(Ledger& ledger, const v1::Worker& worker);

// tasks.proto and jobs.proto give the contracts of these two.
absl::StatusOr<v1::HeartbeatResponse> Heartbeat(Store& store, const v1::HeartbeatRequest& request);
absl::StatusOr<v1::ListWorkersResponse> ListWorkers(Store& store,
                                                    const v1::ListWorkersRequest& request);

// Forgets the workers that have been silent for a whole lease, and queues their tasks again.
void ExpireWorkers(Ledger& ledger);

// Empty if some worker could serve a job with this fingerprint, which is empty before its plan.
std::string WhyNoWorker(Ledger& ledger, const std::string& fingerprint);

google::protobuf::Timestamp ToTimestamp(int64_t store_time);

}  // namespace skerry::server
