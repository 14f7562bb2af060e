#include "client/session/session.h"

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/cloud.h"
#include "proto/digest.h"
#include "proto/mapping/json.h"
#include "proto/mapping/settings.h"
#include "proto/task.h"
#include "proto/transfer.h"
#include "server/server.h"
#include "worker/worker.h"

namespace skerry {
namespace {

using JobStub = v1::JobService::Stub;

constexpr absl::Duration kBriefPatience = absl::Seconds(4);
constexpr absl::Duration kLongPatience = absl::Minutes(10);
constexpr absl::Duration kCallDeadline = absl::Seconds(60);
constexpr absl::Duration kRetryPause = absl::Milliseconds(100);
constexpr int kLargestPage = 1000;
constexpr size_t kLongestName = 300;  // Even if ValidUtf8 triples it, it is within the API's limit.

v1::JobRequest RequestFor(const std::string& id) {
  v1::JobRequest request;
  request.set_job_id(ValidUtf8(id));
  return request;
}

// Cuts the names to what the API takes.
v1::Source Abridged(v1::Source source, const std::string& name) {
  source.set_name(ValidUtf8(name.substr(name.size() - std::min(name.size(), kLongestName))));
  for (std::string& column : *source.mutable_columns()) {
    column = ValidUtf8(column.substr(0, kLongestName));
  }
  return source;
}

bool JobHasEnded(const v1::Job& job) { return job.state() >= v1::Job::SUCCEEDED; }

}  // namespace

// The channel, whatever is behind it, and the rule for repeating calls.
class Session::Link {
 public:
  static absl::StatusOr<std::unique_ptr<Link>> Open(const SessionOptions& options) {
    auto link = std::make_unique<Link>();
    link->options_ = options;
    Channels& channels = link->channels_;
    if (options.server.empty()) {
      SKERRY_ASSIGN_OR_RETURN(link->server_, Server::Start({}));
      channels = link->server_->InProcessChannel();
      link->worker_.emplace(channels,
                            WorkerOptions{.threads = options.threads, .name = "embedded"});
    } else {
      SKERRY_ASSIGN_OR_RETURN(channels, OpenChannels(options.server, options.security));
    }
    link->stub_ = v1::JobService::NewStub(channels.calls);
    return link;
  }

  JobStub& stub() { return *stub_; }
  std::optional<Worker>& worker() { return worker_; }

  void Notify(const std::string& notice) const {
    if (options_.on_notice && !worker_) options_.on_notice(notice);
  }

  bool HasAnswered() const { return answers_ > 0; }

  // Records that the coordinator has answered, which ends an outage.
  void Reached() {
    if (lost_.exchange(false)) Notify("The coordinator is back.");
    ++answers_;
  }

  absl::Status Repeat(absl::FunctionRef<absl::Status(grpc::ClientContext&)> call,
                      absl::Duration patience = kLongPatience, int64_t bytes = 0) {
    std::optional<absl::Time> away_since;
    while (true) {
      grpc::ClientContext context;
      const int64_t answers_before = answers_;
      absl::Status status = call(context);
      if (!IsTransient(status)) {
        Reached();
        return status;
      }
      if (!away_since || answers_ != answers_before) away_since = absl::Now();
      const bool known = answers_ > 0 && !worker_;
      if (absl::Now() - *away_since > (known ? patience : kBriefPatience)) return GiveUp(status);
      if (known && !lost_.exchange(true)) {
        Notify(
            absl::StrCat("The coordinator is unavailable (", status.message(), "). Trying again."));
      }
      Pause(*channels_.For(bytes));
    }
  }

  // As Repeat, for a call that may move this much.
  absl::Status Transfer(int64_t bytes,
                        absl::FunctionRef<absl::Status(JobStub&, grpc::ClientContext&)> call) {
    const auto stub = v1::JobService::NewStub(channels_.For(bytes));
    return Repeat([&](grpc::ClientContext& context) { return call(*stub, context); }, kLongPatience,
                  bytes);
  }

  template <class Request, class Reply>
  absl::StatusOr<Reply> Call(grpc::Status (JobStub::*method)(grpc::ClientContext*, const Request&,
                                                             Reply*),
                             const Request& request, absl::Duration patience = kLongPatience) {
    Reply reply;
    const auto call = [&](grpc::ClientContext& context) {
      context.set_deadline(absl::ToChronoTime(absl::Now() + std::min(patience, kCallDeadline)));
      return FromGrpc((stub().*method)(&context, request, &reply));
    };
    SKERRY_RETURN_IF_ERROR(Repeat(call, patience));
    return reply;
  }

 private:
  // gRPC gets on with connecting only while a thread waits on the channel, or else every 5 seconds.
  // A call that fails at once does not wait, so repeating it would not be enough.
  void Pause(grpc::Channel& channel) const {
    const absl::Time end = absl::Now() + kRetryPause;
    if (!worker_) channel.WaitForConnected(absl::ToChronoTime(end));
    absl::SleepFor(end - absl::Now());
  }

  absl::Status GiveUp(const absl::Status& last) const {
    // The coordinator itself has answered, and said what it lacks.
    if (worker_ || absl::StartsWith(last.message(), "The coordinator")) return last;
    return absl::UnavailableError(absl::StrCat(
        "The coordinator at ", options_.server, " is unavailable (", last.message(),
        "). Check --server, that skerry-server runs there, and --tls-ca if it uses TLS."));
  }

  SessionOptions options_;
  std::unique_ptr<Server> server_;  // Declared before its users, so that it outlives them.
  Channels channels_{nullptr};
  std::optional<Worker> worker_;
  std::unique_ptr<JobStub> stub_;
  std::atomic<int64_t> answers_ = 0;
  std::atomic<bool> lost_ = false;
};

absl::StatusOr<Session> Session::Open(const SessionOptions& options) {
  SKERRY_ASSIGN_OR_RETURN(std::unique_ptr<Link> link, Link::Open(options));
  return Session(std::move(link));
}

Session::Session(std::unique_ptr<Link> link) : link_(std::move(link)) {}
Session::Session(Session&&) noexcept = default;
Session::~Session() = default;

absl::StatusOr<v1::Job> Session::Submit(const Submission& submission) {
  const Points& cloud = *submission.cloud;
  SKERRY_RETURN_IF_ERROR(CheckCloudSize(cloud.dimension(), cloud.size()));
  // Hashing first can spare an upload, which is worth it only over a network.
  const std::string known_id = link_->worker() ? "" : CloudId(cloud);
  v1::SubmitJobRequest request;
  const auto upload = [&](JobStub& stub, grpc::ClientContext& context) -> absl::Status {
    SKERRY_ASSIGN_OR_RETURN(*request.mutable_cloud_id(),
                            UploadCloud(stub, context, cloud, known_id));
    return absl::OkStatus();
  };
  SKERRY_RETURN_IF_ERROR(link_->Transfer(CloudBytes(cloud.dimension(), cloud.size()), upload));
  if (link_->worker()) link_->worker()->ShareCloud(request.cloud_id(), submission.cloud);

  *request.mutable_settings() = ToProto(submission.settings);
  request.set_idempotency_key(RandomHex(16));
  *request.mutable_source() = Abridged(submission.source, submission.name);
  request.set_name(request.source().name());
  request.set_time_limit_seconds(submission.time_limit_seconds);
  request.set_batch(ValidUtf8(submission.batch));
  request.set_priority(submission.priority);
  SKERRY_ASSIGN_OR_RETURN(v1::Job job, link_->Call(&JobStub::SubmitJob, request));
  if (job.batch() != request.batch() || job.priority() != request.priority()) {
    link_->Notify("This coordinator is too old to keep a job's batch or priority.");
  }
  return job;
}

absl::StatusOr<v1::Job> Session::Watch(const std::string& id,
                                       absl::FunctionRef<void(const v1::Job&)> on_change) {
  v1::Job job;
  std::string told;
  SKERRY_RETURN_IF_ERROR(link_->Repeat([&](grpc::ClientContext& context) {
    const auto reader = link_->stub().WatchJob(&context, RequestFor(id));
    for (v1::Job update; reader->Read(&update);) {
      link_->Reached();
      if (update.SerializeAsString() == job.SerializeAsString()) continue;
      job = update;
      if (std::exchange(told, job.waiting_reason()) != job.waiting_reason() && !told.empty()) {
        link_->Notify(told);
      }
      on_change(job);
    }
    const absl::Status status = FromGrpc(reader->Finish());
    if (JobHasEnded(job)) return absl::OkStatus();
    return status.ok() ? absl::UnavailableError("it is shutting down") : status;
  }));
  return job;
}

absl::StatusOr<v1::Job> Session::Get(const std::string& id) {
  return link_->Call(&JobStub::GetJob, RequestFor(id));
}

absl::StatusOr<v1::Result> Session::Fetch(const std::string& id) {
  v1::Result result;
  const auto fetch = [&](JobStub& stub, grpc::ClientContext& context) -> absl::Status {
    SKERRY_ASSIGN_OR_RETURN(result, FetchResult(stub, context, id));
    return absl::OkStatus();
  };
  SKERRY_RETURN_IF_ERROR(link_->Transfer(kMaxAnswerBytes, fetch));
  return result;
}

absl::StatusOr<v1::Job> Session::Stop(const std::string& id) {
  return link_->Call(&JobStub::StopJob, RequestFor(id), kBriefPatience);
}

absl::StatusOr<v1::Job> Session::Cancel(const std::string& id) {
  return link_->Call(&JobStub::CancelJob, RequestFor(id), kBriefPatience);
}

absl::Status Session::Delete(const std::string& id) {
  int attempts = 0;
  return link_->Repeat([&](grpc::ClientContext& context) {
    context.set_deadline(absl::ToChronoTime(absl::Now() + kCallDeadline));
    v1::DeleteJobResponse response;
    const absl::Status status =
        FromGrpc(link_->stub().DeleteJob(&context, RequestFor(id), &response));
    // An earlier attempt may have succeeded unheard.
    return ++attempts > 1 && link_->HasAnswered() && absl::IsNotFound(status) ? absl::OkStatus()
                                                                              : status;
  });
}

absl::StatusOr<v1::Job> Session::Retry(const std::string& id) {
  return link_->Call(&JobStub::RetryJob, RequestFor(id));
}

absl::StatusOr<v1::GetUsageResponse> Session::Usage() {
  return link_->Call(&JobStub::GetUsage, v1::GetUsageRequest());
}

absl::StatusOr<v1::ListJobsResponse> Session::Jobs(v1::ListJobsRequest request, int limit) {
  v1::ListJobsResponse all;
  do {
    request.set_page_size(limit == 0 ? kLargestPage : limit - all.jobs_size());
    request.set_page_token(all.next_page_token());
    SKERRY_ASSIGN_OR_RETURN(const v1::ListJobsResponse page,
                            link_->Call(&JobStub::ListJobs, request));
    // A coordinator from before the filters ignores them.
    for (const v1::Job& job : page.jobs()) {
      if (PassesFilters(job, request)) *all.add_jobs() = job;
    }
    all.set_next_page_token(page.next_page_token());
  } while (!all.next_page_token().empty() && (limit == 0 || all.jobs_size() < limit));
  return all;
}

absl::StatusOr<v1::ListWorkersResponse> Session::Workers() {
  v1::ListWorkersResponse all;
  v1::ListWorkersRequest request;
  request.set_page_size(kLargestPage);
  do {
    SKERRY_ASSIGN_OR_RETURN(const v1::ListWorkersResponse page,
                            link_->Call(&JobStub::ListWorkers, request));
    all.mutable_workers()->MergeFrom(page.workers());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

bool PassesFilters(const v1::Job& job, const v1::ListJobsRequest& filters) {
  return (filters.states().empty() || std::ranges::count(filters.states(), job.state()) > 0) &&
         (filters.owner().empty() || filters.owner() == job.owner()) &&
         (filters.batch().empty() || filters.batch() == job.batch()) &&
         job.id().starts_with(filters.id_prefix()) &&
         (absl::StrContains(job.name(), filters.name_part()) ||
          absl::StrContains(job.batch(), filters.name_part()));
}

absl::Status JobOutcome(const v1::Job& job) {
  switch (job.state()) {
    case v1::Job::SUCCEEDED:
      return absl::OkStatus();
    case v1::Job::FAILED:
      return job.invalid_input() ? absl::InvalidArgumentError(job.error())
                                 : absl::InternalError(job.error());
    case v1::Job::CANCELLED:
      return absl::CancelledError(absl::StrCat("Job ", job.id(), " was cancelled."));
    default:
      return absl::FailedPreconditionError(absl::StrCat(
          "Job ", job.id(), " has not ended yet. `skerry watch ", job.id(), "` waits for it."));
  }
}

}  // namespace skerry
