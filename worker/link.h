// A worker's calls to its coordinator. Each makes one attempt. Thread-safe.
#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/points.h"
#include "proto/channel.h"
#include "proto/skerry/v1/tasks.grpc.pb.h"
#include "proto/task.h"

namespace skerry::worker {

class Link {
 public:
  explicit Link(const Channels& channels);

  absl::StatusOr<v1::LeaseTaskResponse> LeaseTask(const v1::Worker& worker);
  absl::StatusOr<v1::HeartbeatResponse> Heartbeat(const v1::HeartbeatRequest& request);
  absl::StatusOr<Points> FetchCloud(const v1::Task& task);
  absl::StatusOr<std::string> FetchInput(const v1::Lease& lease, const std::string& name);
  absl::StatusOr<v1::LeaseTaskResponse> CompleteTask(const Answer& answer);

  // Cancels the calls that are open and all later ones, except a heartbeat that takes leave.
  void Close();

 private:
  class Call;

  // For a call that moves this much.
  v1::TaskService::Stub& StubFor(int64_t bytes) const;

  const Channels channels_;
  const std::unique_ptr<v1::TaskService::Stub> calls_;
  const std::unique_ptr<v1::TaskService::Stub> transfers_;
  std::mutex mutex_;
  std::set<grpc::ClientContext*> open_calls_;
  bool closed_ = false;
};

}  // namespace skerry::worker
