#include "server/validation.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/mapping/result.h"
#include "proto/mapping/settings.h"

namespace skerry::server {
namespace {

// A plan may give each group of points and each swept weight islands of its own.
constexpr int kMaxPlannedIslands = 1 << 16;
constexpr int kMaxPlannedEpochs = 1 << 20;
constexpr int kMaxCandidates = 1 << 12;
constexpr double kMaxSeconds = 1e9;

absl::Status Demand(bool holds, const char* message) {
  return holds ? absl::OkStatus() : absl::InvalidArgumentError(message);
}

bool IsDuration(double seconds) { return seconds >= 0 && seconds <= kMaxSeconds; }

absl::Status ValidatePlan(const v1::CompleteTaskRequest::Outcome& outcome) {
  const int islands = outcome.islands_size();
  SKERRY_RETURN_IF_ERROR(
      Demand(islands >= 1 && islands <= kMaxPlannedIslands, "a plan has 1 to 65,536 islands"));
  const auto is_island = [islands](int source) { return source >= 0 && source < islands; };
  for (const auto& island : outcome.islands()) {
    SKERRY_RETURN_IF_ERROR(
        Demand(island.sources_size() <= islands && std::ranges::all_of(island.sources(), is_island),
               "an island's sources must be islands"));
  }
  return Demand(outcome.max_epochs() >= 1 && outcome.max_epochs() <= kMaxPlannedEpochs,
                "a plan has 1 to 1,048,576 epochs");
}

absl::Status ValidateEpoch(const v1::CompleteTaskRequest::Outcome& outcome) {
  SKERRY_RETURN_IF_ERROR(Demand(outcome.output_sizes_size() == 2 && outcome.output_sizes(0) > 0,
                                "an epoch gives a state and emigrants"));
  const v1::EpochReport& report = outcome.report();
  return Demand(std::isfinite(report.best_error()) && report.best_error() >= 0 &&
                    report.best_size() >= 0 && report.evaluations() >= 0 &&
                    report.ByteSizeLong() <= 1 << 16,
                "an epoch's report must be short, finite and not negative");
}

absl::Status ValidateResult(const std::string& bytes) {
  v1::Result result;
  SKERRY_RETURN_IF_ERROR(Demand(result.ParseFromString(bytes), "the result does not parse"));
  SKERRY_RETURN_IF_ERROR(
      Demand(result.history().empty() && !result.partial() && !result.has_source(),
             "a result's history and source are the coordinator's to write"));
  return FromProto(result).status();
}

}  // namespace

bool IsLabel(const std::string& text, size_t max_bytes) {
  return text.size() <= max_bytes && std::ranges::none_of(text, absl::ascii_iscntrl);
}

absl::Status ValidateSubmission(const v1::SubmitJobRequest& request) {
  SKERRY_RETURN_IF_ERROR(Demand(request.name().size() <= 1024,
                                "The job's name is past the limit of 1,024 bytes. Shorten it."));
  SKERRY_RETURN_IF_ERROR(Demand(request.idempotency_key().size() <= 128,
                                "idempotency_key is past the limit of 128 bytes. Shorten it."));
  SKERRY_RETURN_IF_ERROR(Demand(IsLabel(request.batch(), 128),
                                "A batch's --name must be one line of at most 128 bytes."));
  SKERRY_RETURN_IF_ERROR(Demand(request.priority() >= -100 && request.priority() <= 100,
                                "--priority must be from -100 to 100."));
  SKERRY_RETURN_IF_ERROR(Demand(IsDuration(request.time_limit_seconds()),
                                "--time-limit must be from 0 to 1e9 seconds."));
  SKERRY_RETURN_IF_ERROR(Demand(request.settings().ByteSizeLong() <= 1 << 20,
                                "The settings are past the limit of 1 MiB."));
  SKERRY_RETURN_IF_ERROR(Demand(request.source().ByteSizeLong() <= 1 << 16,
                                "The source is past the limit of 64 KiB. Shorten its names."));
  SKERRY_ASSIGN_OR_RETURN(const Settings settings, FromProto(request.settings()));
  return ValidateSettings(settings);
}

absl::Status ValidateWorker(const v1::Worker& worker) {
  for (const std::string* text : {&worker.id(), &worker.name(), &worker.fingerprint()}) {
    SKERRY_RETURN_IF_ERROR(
        Demand(!text->empty() && IsLabel(*text),
               "A worker's id, --name and fingerprint must each be one line of 1 to 256 bytes."));
  }
  return Demand(worker.threads() >= 1, "A worker needs at least one thread.");
}

absl::StatusOr<int> PageSize(int requested) {
  SKERRY_RETURN_IF_ERROR(Demand(requested >= 0, "page_size must not be negative."));
  return requested == 0 ? 100 : std::min(requested, 1000);
}

absl::Status ValidateOutcome(const v1::CompleteTaskRequest::Outcome& outcome) {
  SKERRY_RETURN_IF_ERROR(Demand(IsDuration(outcome.seconds()), "its time is out of range"));
  int64_t room = kMaxAnswerBytes;
  for (const int64_t size : outcome.output_sizes()) {
    SKERRY_RETURN_IF_ERROR(
        Demand(size >= 0 && size <= room, "its outputs are past the limit of 2,000 MiB"));
    room -= size;
  }
  const int outputs = outcome.output_sizes_size();
  if (!outcome.error().empty()) {
    return Demand(outputs == 0 && outcome.error().size() <= kMaxErrorBytes,
                  "a failure has a short message and no outputs");
  }
  const v1::TaskKind kind = outcome.lease().kind();
  if (kind == v1::TASK_KIND_EPOCH) return ValidateEpoch(outcome);
  if (kind == v1::TASK_KIND_MERGE) {
    return Demand(outputs >= 2 && outputs <= kMaxCandidates + 1,
                  "a merge gives 1 to 4,096 candidates");
  }
  SKERRY_RETURN_IF_ERROR(Demand(outputs == 1, "this kind of task has one output"));
  return kind == v1::TASK_KIND_PLAN ? ValidatePlan(outcome) : absl::OkStatus();
}

absl::Status ValidateAnswer(const Answer& answer) {
  SKERRY_RETURN_IF_ERROR(ValidateOutcome(answer.outcome));
  const bool has_result =
      answer.outcome.lease().kind() == v1::TASK_KIND_SELECT && answer.outcome.error().empty();
  return has_result ? ValidateResult(answer.outputs[0]) : absl::OkStatus();
}

}  // namespace skerry::server
