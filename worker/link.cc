#include "worker/link.h"

#include <grpcpp/channel.h>

#include <algorithm>
#include <numeric>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/cloud.h"

namespace skerry::worker {
namespace {

constexpr absl::Duration kLeaseTimeout = absl::Seconds(30);
constexpr absl::Duration kHeartbeatTimeout = absl::Seconds(3);
constexpr absl::Duration kConnectWait = absl::Milliseconds(100);

void SetTimeout(grpc::ClientContext& context, absl::Duration timeout) {
  context.set_deadline(absl::ToChronoTime(absl::Now() + timeout));
}

}  // namespace

// A context that Close can reach. A transfer has no deadline: the channel's pings end a dead one.
class Link::Call {
 public:
  explicit Call(Link& link) : link_(link) {
    const std::lock_guard lock(link_.mutex_);
    link_.open_calls_.insert(&context);
    if (link_.closed_) context.TryCancel();
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    const std::lock_guard lock(link_.mutex_);
    link_.open_calls_.erase(&context);
  }

  grpc::ClientContext context;

 private:
  Link& link_;
};

Link::Link(const Channels& channels)
    : channels_(channels),
      calls_(v1::TaskService::NewStub(channels.calls)),
      transfers_(v1::TaskService::NewStub(channels.transfers)) {}

// gRPC gets on with connecting only while a thread waits on the channel, or else every 5 seconds.
v1::TaskService::Stub& Link::StubFor(int64_t bytes) const {
  if (channels_.For(bytes) == channels_.calls) return *calls_;
  channels_.transfers->WaitForConnected(absl::ToChronoTime(absl::Now() + kConnectWait));
  return *transfers_;
}

absl::StatusOr<v1::LeaseTaskResponse> Link::LeaseTask(const v1::Worker& worker) {
  Call call(*this);
  SetTimeout(call.context, kLeaseTimeout);
  call.context.set_wait_for_ready(true);
  v1::LeaseTaskRequest request;
  *request.mutable_worker() = worker;
  v1::LeaseTaskResponse response;
  SKERRY_RETURN_IF_ERROR(FromGrpc(calls_->LeaseTask(&call.context, request, &response)));
  return response;
}

absl::StatusOr<v1::HeartbeatResponse> Link::Heartbeat(const v1::HeartbeatRequest& request) {
  Call call(*this);
  grpc::ClientContext farewell;
  grpc::ClientContext& context = request.leaving() ? farewell : call.context;
  SetTimeout(context, kHeartbeatTimeout);
  v1::HeartbeatResponse response;
  SKERRY_RETURN_IF_ERROR(FromGrpc(calls_->Heartbeat(&context, request, &response)));
  return response;
}

absl::StatusOr<Points> Link::FetchCloud(const v1::Task& task) {
  SKERRY_RETURN_IF_ERROR(CheckCloudSize(task.cloud().dimension(), task.cloud().point_count()));
  Points cloud(task.cloud().dimension(), task.cloud().point_count());
  char* const bytes = reinterpret_cast<char*>(cloud.coordinates().data());
  const size_t size = CoordinateBytes(cloud).size();
  Call call(*this);
  const auto reader = StubFor(size).FetchCloud(&call.context, task.lease());
  size_t received = 0;
  for (v1::Chunk chunk; reader->Read(&chunk); received += chunk.data().size()) {
    if (received + chunk.data().size() > size) continue;
    std::ranges::copy(chunk.data(), bytes + received);
  }
  SKERRY_RETURN_IF_ERROR(FromGrpc(reader->Finish()));
  if (received != size || CloudId(cloud) != task.cloud().id()) {
    return absl::DataLossError("The stored cloud is damaged. Delete the job and submit it again.");
  }
  return cloud;
}

absl::StatusOr<std::string> Link::FetchInput(const v1::Lease& lease, const std::string& name) {
  v1::FetchInputRequest request;
  *request.mutable_lease() = lease;
  request.set_name(name);
  Call call(*this);
  const auto reader = StubFor(kMaxAnswerBytes).FetchInput(&call.context, request);
  std::string data;
  for (v1::Chunk chunk; reader->Read(&chunk);) data += chunk.data();
  SKERRY_RETURN_IF_ERROR(FromGrpc(reader->Finish()));
  return data;
}

absl::StatusOr<v1::LeaseTaskResponse> Link::CompleteTask(const Answer& answer) {
  Call call(*this);
  // With WriteLast, a small answer then leaves in one piece.
  call.context.set_initial_metadata_corked(true);
  v1::LeaseTaskResponse next;
  const auto& sizes = answer.outcome.output_sizes();
  const auto writer =
      StubFor(std::reduce(sizes.begin(), sizes.end())).CompleteTask(&call.context, &next);
  v1::CompleteTaskRequest request;
  *request.mutable_outcome() = answer.outcome;
  bool open = true;
  for (std::string_view rest : answer.outputs) {
    while (open && !rest.empty()) {
      if (request.data().size() == kChunkBytes) {
        open = writer->Write(request);
        request.Clear();
      }
      const std::string_view piece = rest.substr(0, kChunkBytes - request.data().size());
      request.mutable_data()->append(piece);
      rest.remove_prefix(piece.size());
    }
  }
  if (open) writer->WriteLast(request, {});
  SKERRY_RETURN_IF_ERROR(FromGrpc(writer->Finish()));
  return next;
}

void Link::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  for (grpc::ClientContext* context : open_calls_) context->TryCancel();
}

}  // namespace skerry::worker
