#include "server/services.h"

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/skerry/v1/jobs.grpc.pb.h"
#include "proto/skerry/v1/tasks.grpc.pb.h"
#include "server/clouds.h"
#include "server/gate.h"
#include "server/jobs.h"
#include "server/quotas.h"
#include "server/tasks.h"
#include "server/validation.h"
#include "server/workers.h"

namespace skerry::server {
namespace {

using Context = grpc::ServerContext;
using ChunkWriter = grpc::ServerWriter<v1::Chunk>;

// How often a watcher gets progress. A job's end is signalled, and waits for nothing.
constexpr absl::Duration kProgressInterval = absl::Milliseconds(150);
constexpr absl::Duration kLeaseWait = absl::Seconds(4);
// Of a watch. Proxies commonly end a call that has been silent for 30 or 60 seconds.
constexpr absl::Duration kLongestSilence = absl::Seconds(20);

absl::Status ShuttingDown() { return absl::UnavailableError("The coordinator is shutting down."); }

// Runs `body` for a caller whom `gate` admits.
grpc::Status Serve(const Gate& gate, const Context* context,
                   absl::FunctionRef<absl::Status(const Caller&)> body) {
  const absl::StatusOr<Caller> caller = gate.Admit(*context);
  return ToGrpc(caller.ok() ? body(*caller) : caller.status());
}

// The same, for a `body` that yields the response.
template <class Response, class Body>
grpc::Status Serve(const Gate& gate, const Context* context, Response* response, const Body& body) {
  return Serve(gate, context, [&](const Caller& caller) -> absl::Status {
    SKERRY_ASSIGN_OR_RETURN(*response, body(caller));
    return absl::OkStatus();
  });
}

auto WriteTo(ChunkWriter* writer) {
  return [writer](std::string part) {
    v1::Chunk chunk;
    chunk.set_data(std::move(part));
    return writer->Write(chunk);
  };
}

// In process, a caller's write ends only when it is read, so an early answer would hang both ends.
// Over a network it is what stops the rest from being sent.
template <class Request>
grpc::Status AnswerStream(const Context& context, grpc::ServerReader<Request>& reader,
                          const grpc::Status& status) {
  const bool in_process = !context.peer().starts_with("ipv");
  for (Request unread; in_process && reader.Read(&unread);) {
  }
  return status;
}

class JobHandlers final : public v1::JobService::Service {
 public:
  JobHandlers(Store& store, TokenFile* tokens)
      : store_(store), gate_(store, tokens, Gate::kClients) {}

  grpc::Status UploadCloud(Context* context, grpc::ServerReader<v1::UploadCloudRequest>* reader,
                           v1::Cloud* cloud) override {
    const auto receive = [&](auto& caller) { return Receive(caller, *reader); };
    return AnswerStream(*context, *reader, Serve(gate_, context, cloud, receive));
  }

  grpc::Status SubmitJob(Context* context, const v1::SubmitJobRequest* request,
                         v1::Job* job) override {
    return Serve(gate_, context, job,
                 [&](auto& caller) { return server::SubmitJob(store_, caller, *request); });
  }

  grpc::Status GetJob(Context* context, const v1::JobRequest* request, v1::Job* job) override {
    return OnJob(server::GetJob, context, *request, job);
  }

  grpc::Status StopJob(Context* context, const v1::JobRequest* request, v1::Job* job) override {
    return OnJob(server::StopJob, context, *request, job);
  }

  grpc::Status CancelJob(Context* context, const v1::JobRequest* request, v1::Job* job) override {
    return OnJob(server::CancelJob, context, *request, job);
  }

  grpc::Status RetryJob(Context* context, const v1::JobRequest* request, v1::Job* job) override {
    return OnJob(server::RetryJob, context, *request, job);
  }

  grpc::Status WatchJob(Context* context, const v1::JobRequest* request,
                        grpc::ServerWriter<v1::Job>* writer) override {
    return ToGrpc(Watch(*context, request->job_id(), *writer));
  }

  grpc::Status ListJobs(Context* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* page) override {
    return Serve(gate_, context, page,
                 [&](auto& caller) { return server::ListJobs(store_, caller, *request); });
  }

  grpc::Status DeleteJob(Context* context, const v1::JobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return Serve(gate_, context, [&](auto& caller) {
      return server::DeleteJob(store_, caller, request->job_id());
    });
  }

  grpc::Status FetchResult(Context* context, const v1::JobRequest* request,
                           ChunkWriter* writer) override {
    return Serve(gate_, context, [&](auto& caller) {
      return StreamResult(store_, caller, request->job_id(), WriteTo(writer));
    });
  }

  grpc::Status ListWorkers(Context* context, const v1::ListWorkersRequest* request,
                           v1::ListWorkersResponse* page) override {
    return Serve(gate_, context, page,
                 [&](auto&) { return server::ListWorkers(store_, *request); });
  }

  grpc::Status GetUsage(Context* context, const v1::GetUsageRequest* /*request*/,
                        v1::GetUsageResponse* usage) override {
    return Serve(gate_, context, usage,
                 [&](auto& caller) { return server::GetUsage(store_, caller); });
  }

 private:
  grpc::Status OnJob(decltype(&server::GetJob) operation, const Context* context,
                     const v1::JobRequest& request, v1::Job* job) {
    return Serve(gate_, context, job,
                 [&](auto& caller) { return operation(store_, caller, request.job_id()); });
  }

  absl::StatusOr<v1::Cloud> Receive(const Caller& caller,
                                    grpc::ServerReader<v1::UploadCloudRequest>& reader) {
    v1::UploadCloudRequest request;
    if (!reader.Read(&request) || !request.has_cloud()) {
      return absl::InvalidArgumentError("An upload's first message must describe the cloud.");
    }
    CloudUpload upload(store_, caller.name, request.cloud());
    SKERRY_ASSIGN_OR_RETURN(const bool stored, upload.Begin());
    if (stored) return request.cloud();
    do {
      SKERRY_RETURN_IF_ERROR(upload.Append(request.coordinates()));
    } while (reader.Read(&request));
    return upload.Finish();
  }

  absl::Status Watch(const Context& context, const std::string& id,
                     grpc::ServerWriter<v1::Job>& writer) {
    Signals::Listener end(store_.signals(), id);
    std::string sent;
    absl::Time repeat_time;
    do {
      // Each time, so that a revoked token ends the stream.
      SKERRY_ASSIGN_OR_RETURN(const Caller caller, gate_.Admit(context));
      SKERRY_ASSIGN_OR_RETURN(const v1::Job job, server::GetJob(store_, caller, id));
      const std::string bytes = job.SerializeAsString();
      if (std::exchange(sent, bytes) != bytes || absl::Now() >= repeat_time) {
        if (!writer.Write(job)) break;
        repeat_time = absl::Now() + std::min(kLongestSilence, store_.policy().lease);
      }
      if (job.has_end_time()) return absl::OkStatus();
    } while (end.Wait(kProgressInterval) != Signals::kClosed && !context.IsCancelled());
    return ShuttingDown();
  }

  Store& store_;
  const Gate gate_;
};

// Reads no output of an outcome that is malformed or past the limit: CompleteTask refuses that.
absl::StatusOr<Answer> ReceiveAnswer(grpc::ServerReader<v1::CompleteTaskRequest>& reader) {
  v1::CompleteTaskRequest request;
  if (!reader.Read(&request)) return absl::InvalidArgumentError("The call has no outcome.");
  Answer answer{std::move(*request.mutable_outcome()), {}};
  if (!ValidateOutcome(answer.outcome).ok()) return answer;
  std::string_view data = request.data();
  for (const size_t size : answer.outcome.output_sizes()) {
    std::string& output = answer.outputs.emplace_back();
    while (output.size() < size) {
      if (data.empty()) {
        if (!reader.Read(&request)) return absl::CancelledError("The outputs were cut short.");
        data = request.data();
      }
      const std::string_view piece = data.substr(0, size - output.size());
      output.append(piece);
      data.remove_prefix(piece.size());
    }
  }
  if (!data.empty()) return absl::InvalidArgumentError("The outputs exceed their stated sizes.");
  return answer;
}

class TaskHandlers final : public v1::TaskService::Service {
 public:
  TaskHandlers(Store& store, TokenFile* tokens)
      : store_(store), gate_(store, tokens, Gate::kWorkers) {}

  grpc::Status LeaseTask(Context* context, const v1::LeaseTaskRequest* request,
                         v1::LeaseTaskResponse* response) override {
    return Serve(gate_, context, response,
                 [&](auto&) { return AwaitTask(*context, request->worker()); });
  }

  grpc::Status Heartbeat(Context* context, const v1::HeartbeatRequest* request,
                         v1::HeartbeatResponse* response) override {
    return Serve(gate_, context, response,
                 [&](auto&) { return server::Heartbeat(store_, *request); });
  }

  grpc::Status FetchCloud(Context* context, const v1::Lease* lease, ChunkWriter* writer) override {
    return Serve(gate_, context,
                 [&](auto&) { return StreamCloud(store_, *lease, WriteTo(writer)); });
  }

  grpc::Status FetchInput(Context* context, const v1::FetchInputRequest* request,
                          ChunkWriter* writer) override {
    return Serve(gate_, context,
                 [&](auto&) { return StreamInput(store_, *request, WriteTo(writer)); });
  }

  grpc::Status CompleteTask(Context* context, grpc::ServerReader<v1::CompleteTaskRequest>* reader,
                            v1::LeaseTaskResponse* next) override {
    const auto complete = [&](auto&) -> absl::StatusOr<v1::LeaseTaskResponse> {
      SKERRY_ASSIGN_OR_RETURN(const Answer answer, ReceiveAnswer(*reader));
      return server::CompleteTask(store_, answer);
    };
    return AnswerStream(*context, *reader, Serve(gate_, context, next, complete));
  }

 private:
  // A signal wakes one worker of each fingerprint, and one that finds a task wakes the next. So the
  // store is asked about as often as it has tasks to give, however many workers wait.
  absl::StatusOr<v1::LeaseTaskResponse> AwaitTask(const Context& context,
                                                  const v1::Worker& worker) {
    const absl::Time deadline = absl::Now() + std::min(kLeaseWait, store_.policy().lease / 2);
    Signals::Listener work(store_.signals(), kWorkTopic, worker.fingerprint());
    while (!context.IsCancelled()) {
      SKERRY_ASSIGN_OR_RETURN(v1::LeaseTaskResponse response, server::LeaseTask(store_, worker));
      if (response.has_task()) {
        store_.signals().Send(kWorkTopic);
        return response;
      }
      const Signals::Wake wake = work.Wait(deadline - absl::Now());
      if (wake == Signals::kClosed) return ShuttingDown();
      if (wake == Signals::kTimeout) return response;
    }
    store_.signals().Send(kWorkTopic);
    return absl::CancelledError("The worker has gone.");
  }

  Store& store_;
  const Gate gate_;
};

}  // namespace

std::vector<std::unique_ptr<grpc::Service>> MakeServices(Store& store, TokenFile* tokens) {
  std::vector<std::unique_ptr<grpc::Service>> services;
  services.push_back(std::make_unique<JobHandlers>(store, tokens));
  services.push_back(std::make_unique<TaskHandlers>(store, tokens));
  return services;
}

}  // namespace skerry::server
