#include "worker/runner.h"

#include <chrono>
#include <new>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "proto/channel.h"
#include "proto/cloud.h"
#include "proto/log.h"
#include "proto/mapping/json.h"

namespace skerry::worker {
namespace {

constexpr size_t kCloudCacheBytes = size_t{512} << 20;
constexpr size_t kInputCacheBytes = size_t{128} << 20;

// Repeats the call while it fails for the moment and the current task is wanted.
template <class Call>
auto Persist(const Call& call) -> decltype(call()) {
  for (absl::Duration pause = absl::Milliseconds(20); !TaskCancelled(); pause *= 2) {
    auto result = call();
    if (!IsTransient(result.status())) return result;
    if (!TaskCancelled()) absl::SleepFor(pause = std::min(pause, absl::Milliseconds(400)));
  }
  return absl::AbortedError("The task was called off.");
}

// Whether the error says nothing about the job: the lease has gone, or this worker's token has.
bool IsDismissal(const absl::Status& status) {
  return absl::IsAborted(status) || absl::IsUnauthenticated(status) ||
         absl::IsPermissionDenied(status);
}

Answer FailedAnswer(const absl::Status& error) {
  // Mending a byte may take three.
  const std::string message(error.message().substr(0, kMaxErrorBytes / 3));
  Answer answer;
  answer.outcome.set_error(message.empty() ? error.ToString() : ValidUtf8(message));
  answer.outcome.set_invalid_input(absl::IsInvalidArgument(error));
  return answer;
}

}  // namespace

Runner::Runner(Link& link, const Engine& engine)
    : link_(link),
      engine_(engine),
      clouds_(kCloudCacheBytes, [](const Points& cloud) { return CoordinateBytes(cloud).size(); }),
      inputs_(kInputCacheBytes, [](const std::string& data) { return data.size(); }) {}

v1::LeaseTaskResponse Runner::Run(const v1::Task& task, const Roster::Entry& host) {
  const ScopedTaskHost scope(&host);
  const v1::Lease& lease = task.lease();
  const auto log = [&lease](LogLevel level, const char* event, const absl::Status& status) {
    Log(level, event,
        {{"job", lease.job_id()},
         {"kind", KindName(lease.kind())},
         {"error", std::string(status.message())}});
  };
  const auto send = [&](Answer answer) {
    *answer.outcome.mutable_lease() = lease;
    answer.outcome.set_lease_next(true);
    answer.outcome.set_overdue(host.was_overdue());
    return Persist([&] { return link_.CompleteTask(answer); });
  };

  log(LogLevel::kDebug, "task_started", absl::OkStatus());
  absl::StatusOr<Answer> answer = Compute(task);
  absl::StatusOr<v1::LeaseTaskResponse> next =
      answer.ok() ? send(*std::move(answer)) : answer.status();
  // An answer that cannot be delivered must fail its job too, or it would be computed for ever.
  if (!next.ok() && !IsDismissal(next.status()) && !host.Cancelled()) {
    log(LogLevel::kWarning, "task_failed", next.status());
    next = send(FailedAnswer(next.status()));
  }
  if (next.ok()) return *std::move(next);
  log(LogLevel::kInfo, "task_dropped", next.status());
  return {};
}

void Runner::ShareCloud(const std::string& id, std::shared_ptr<const Points> cloud) {
  clouds_.Get(id, [&cloud] { return std::move(cloud); }).IgnoreError();
}

absl::StatusOr<Answer> Runner::Compute(const v1::Task& task) try {
  SKERRY_ASSIGN_OR_RETURN(const auto cloud, CloudOf(task));
  std::vector<std::shared_ptr<const std::string>> fetched;
  std::vector<std::string_view> inputs;
  for (const v1::Task::Input& input : task.inputs()) {
    if (!input.has_data()) {
      SKERRY_ASSIGN_OR_RETURN(fetched.emplace_back(), Fetch(task.lease(), input));
    }
    inputs.emplace_back(input.has_data() ? input.data() : *fetched.back());
  }
  const auto start = std::chrono::steady_clock::now();
  SKERRY_ASSIGN_OR_RETURN(Answer answer, engine_.Run(task, *cloud, inputs));
  answer.outcome.set_seconds(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return answer;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError(
      "It ran out of memory. Give it more, or use fewer --threads.");
} catch (const std::exception& error) {
  return absl::InternalError(absl::StrCat("It met an unexpected error: ", error.what()));
} catch (...) {
  return absl::InternalError("It met an unexpected error.");
}

absl::StatusOr<std::shared_ptr<const Points>> Runner::CloudOf(const v1::Task& task) {
  if (!task.has_cloud()) return std::make_shared<const Points>();
  return clouds_.Get(task.cloud().id(), [&]() -> absl::StatusOr<std::shared_ptr<const Points>> {
    SKERRY_ASSIGN_OR_RETURN(Points cloud, Persist([&] { return link_.FetchCloud(task); }));
    return std::make_shared<const Points>(std::move(cloud));
  });
}

absl::StatusOr<std::shared_ptr<const std::string>> Runner::Fetch(const v1::Lease& lease,
                                                                 const v1::Task::Input& input) {
  const auto load = [&]() -> absl::StatusOr<std::shared_ptr<const std::string>> {
    SKERRY_ASSIGN_OR_RETURN(std::string data,
                            Persist([&] { return link_.FetchInput(lease, input.name()); }));
    return std::make_shared<const std::string>(std::move(data));
  };
  return input.cache_key().empty() ? load() : inputs_.Get(input.cache_key(), load);
}

}  // namespace skerry::worker
