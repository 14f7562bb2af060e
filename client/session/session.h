// A client's dealings with a coordinator: a remote one, or one that runs inside this process.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/points.h"
#include "core/job/settings.h"
#include "proto/security.h"
#include "proto/skerry/v1/jobs.pb.h"
#include "proto/skerry/v1/result.pb.h"

namespace skerry {

struct SessionOptions {
  std::string server;  // HOST:PORT. Empty: start a coordinator and a worker in this process.
  SecurityOptions security;
  int threads = 1;  // Of that worker.
  // Hears, in whole sentences, that the coordinator was lost or found, or that a job has no worker.
  std::function<void(const std::string&)> on_notice;
};

struct Submission {
  std::shared_ptr<const Points> cloud;
  Settings settings;
  std::string name;
  double time_limit_seconds = 0;  // 0: none.
  v1::Source source = {};         // For the result to carry. Its name is the one above.
  std::string batch = {};
  int priority = 0;
};

// Calls are repeated while the coordinator is away: briefly if it has never answered, and for ten
// minutes once it has. Thread-safe.
class Session {
 public:
  // Does not connect yet. InvalidArgument means that an option is wrong.
  static absl::StatusOr<Session> Open(const SessionOptions& options);
  Session(Session&&) noexcept;
  ~Session();

  // Uploads the cloud and queues one job, however often the calls have to be repeated.
  absl::StatusOr<v1::Job> Submit(const Submission& submission);
  // Returns the job once it has ended. `on_change` sees it now and after each change.
  absl::StatusOr<v1::Job> Watch(const std::string& id,
                                absl::FunctionRef<void(const v1::Job&)> on_change);
  absl::StatusOr<v1::Job> Get(const std::string& id);
  absl::StatusOr<v1::Result> Fetch(const std::string& id);
  // These two give up within seconds, because an impatient user is waiting for them.
  absl::StatusOr<v1::Job> Stop(const std::string& id);
  absl::StatusOr<v1::Job> Cancel(const std::string& id);
  absl::Status Delete(const std::string& id);

  // Returns the job that replaces a failed or cancelled one.
  absl::StatusOr<v1::Job> Retry(const std::string& id);

  // The newest `limit` jobs that pass the request's filters, or with 0 all. The page token is empty
  // unless there are more.
  absl::StatusOr<v1::ListJobsResponse> Jobs(v1::ListJobsRequest request, int limit);
  absl::StatusOr<v1::GetUsageResponse> Usage();
  absl::StatusOr<v1::ListWorkersResponse> Workers();

 private:
  class Link;
  explicit Session(std::unique_ptr<Link> link);

  std::unique_ptr<Link> link_;
};

bool PassesFilters(const v1::Job& job, const v1::ListJobsRequest& filters);

// OK if `job` has succeeded; InvalidArgument if its input made it fail; else says what became of
// it.
absl::Status JobOutcome(const v1::Job& job);

}  // namespace skerry
