#include "worker/engine.h"

#include <cmath>

#include "core/base/status_macros.h"
#include "core/engine/tasks.h"
#include "proto/mapping/result.h"
#include "proto/mapping/settings.h"

namespace skerry::worker {
namespace {

using Inputs = std::span<const std::string_view>;

Answer SingleOutput(std::string output) {
  Answer answer;
  answer.AddOutput(std::move(output));
  return answer;
}

absl::StatusOr<Answer> AnswerPlan(const v1::Task& task, const Points& cloud) {
  SKERRY_ASSIGN_OR_RETURN(const Settings settings, FromProto(task.settings()));
  SKERRY_ASSIGN_OR_RETURN(PlanOutput output, RunPlan(settings, cloud));
  Answer answer = SingleOutput(std::move(output.plan));
  answer.outcome.set_max_epochs(output.max_epochs);
  for (const std::vector<int>& sources : output.sources) {
    answer.outcome.add_islands()->mutable_sources()->Add(sources.begin(), sources.end());
  }
  return answer;
}

absl::StatusOr<Answer> AnswerEpoch(const v1::Lease& lease, Inputs inputs) {
  const EpochInput input{
      lease.index(), lease.epoch(), inputs[1], {inputs.begin() + 2, inputs.end()}};
  SKERRY_ASSIGN_OR_RETURN(EpochOutput output, RunEpoch(inputs[0], input));
  Answer answer = SingleOutput(std::move(output.state));
  answer.AddOutput(std::move(output.emigrants));
  answer.outcome.set_stopped(output.stopped);
  if (!std::isfinite(output.report.best_error)) {  // The island has nothing to recommend yet.
    output.report.best_error = 0;
    output.report.best_size = 0;
  }
  *answer.outcome.mutable_report() = ToProto(output.report);
  return answer;
}

absl::StatusOr<Answer> AnswerMerge(const Points& cloud, Inputs inputs) {
  SKERRY_ASSIGN_OR_RETURN(MergeOutput output, RunMerge(cloud, inputs[0], inputs.subspan(1)));
  Answer answer = SingleOutput(std::move(output.merged));
  for (Bytes& candidate : output.candidates) answer.AddOutput(std::move(candidate));
  return answer;
}

absl::StatusOr<Answer> AnswerFinish(const Points& cloud, Inputs inputs) {
  SKERRY_ASSIGN_OR_RETURN(Bytes member, RunFinish(cloud, inputs[0], inputs[1], inputs[2]));
  return SingleOutput(std::move(member));
}

absl::StatusOr<Answer> AnswerSelect(Inputs inputs) {
  SKERRY_ASSIGN_OR_RETURN(const Result result, RunSelect(inputs[0], inputs[1], inputs.subspan(2)));
  const v1::Result message = ToProto(result);
  if (message.ByteSizeLong() > kMaxAnswerBytes) {
    return absl::InvalidArgumentError(
        "The result would pass the limit of 2,000 MiB. Use --effort quick, or fewer points.");
  }
  return SingleOutput(message.SerializeAsString());
}

class Core final : public Engine {
 public:
  std::string Fingerprint() const override { return EngineFingerprint(); }

  absl::StatusOr<Answer> Run(const v1::Task& task, const Points& cloud,
                             Inputs inputs) const override {
    const v1::TaskKind kind = task.lease().kind();
    if (kind == v1::TASK_KIND_PLAN) return AnswerPlan(task, cloud);
    if (kind == v1::TASK_KIND_EPOCH && inputs.size() >= 2) return AnswerEpoch(task.lease(), inputs);
    if (kind == v1::TASK_KIND_MERGE && inputs.size() >= 2) return AnswerMerge(cloud, inputs);
    if (kind == v1::TASK_KIND_FINISH && inputs.size() == 3) return AnswerFinish(cloud, inputs);
    if (kind == v1::TASK_KIND_SELECT && inputs.size() >= 3) return AnswerSelect(inputs);
    return absl::UnimplementedError("This worker does not know such a task. Upgrade it.");
  }
};

}  // namespace

const Engine& CoreEngine() {
  static const Core engine;
  return engine;
}

}  // namespace skerry::worker
