#include "core/engine/tasks.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/cloud/thinning.h"
#include "core/engine/components.h"
#include "core/engine/job_plan.h"
#include "core/engine/reading.h"
#include "core/engine/soundness.h"
#include "core/engine/table.h"
#include "core/engine/units.h"
#include "core/job/front.h"
#include "core/job/limits.h"
#include "core/job/refusal.h"

namespace skerry {
namespace engine {
namespace {

// A method that is called off returns early with any value, which must not be used.
template <class T>
absl::StatusOr<T> Answer(absl::StatusOr<T> answer, int group, size_t group_count) {
  if (TaskCancelled()) return absl::CancelledError("The task was called off.");
  if (!answer.ok()) return InGroup(answer.status(), group, static_cast<int>(group_count));
  return answer;
}

// A frame about one group that keeps the proportions of the whole cloud's.
Frame FrameWithin(const Frame& whole, Points group) {
  whole.Normalise(group);
  Frame frame = FitFrame(group, /*scale_axes=*/false);
  for (size_t k = 0; k < frame.origin.size(); ++k) {
    frame.origin[k] = frame.origin[k] * whole.scale[k] + whole.origin[k];
    frame.scale[k] *= whole.scale[k];
  }
  frame.unit *= whole.unit;
  return frame;
}

// Adds the next group to the header and its islands to the output. Returns the method's data.
absl::StatusOr<Bytes> PlanGroup(const Reading& reading, const Points& points, PlanHeader& header,
                                PlanOutput& output) {
  const int group = static_cast<int>(header.groups.size());
  const int count = reading.groups.count;
  const CloudView view(points, count == 1 ? header.frame : FrameWithin(header.frame, points));
  if (count > 1) {
    const absl::Status fit = CheckSample(view.Rows(SampleRows(points, 1000)), reading.info->shape);
    SKERRY_RETURN_IF_ERROR(InGroup(fit, group, count));
  }
  SKERRY_ASSIGN_OR_RETURN(
      MethodPlan plan,
      Answer(reading.info->method->Plan(header.MethodSettings(view.frame()), view), group, count));
  const int first = static_cast<int>(output.sources.size());
  header.groups.push_back(
      {view.frame(), first, static_cast<int>(plan.sources.size()), plan.max_epochs});
  for (std::vector<int>& sources : plan.sources) {
    for (int& source : sources) source += first;
    output.sources.push_back(std::move(sources));
  }
  output.max_epochs = std::max(output.max_epochs, plan.max_epochs);
  AddRemarks(plan.remarks, group, count, header.remarks);
  return std::move(plan.data);
}

absl::StatusOr<EpochOutput> EvolveInGroup(const JobPlan& plan, int group, const EpochInput& input) {
  const Settings settings = plan.MethodSettings(plan.groups[group].frame);
  return Answer(plan.method->Evolve(settings, plan.data[group], input), group, plan.groups.size());
}

absl::StatusOr<MethodMerge> MergeGroup(const JobPlan& plan, int group, const Points& points,
                                       std::span<const std::string_view> all_states,
                                       int64_t& evaluations) {
  const GroupPlan& own = plan.groups[group];
  std::vector<std::string_view> states;
  for (const std::string_view state : all_states.subspan(own.first_island, own.island_count)) {
    states.push_back(SplitTag(state).bytes);
    evaluations += SplitTag(state).tag;
  }
  EpochOutput first_epoch;  // For a job that was ended before any island had a state.
  if (std::all_of(states.begin(), states.end(), [](auto state) { return state.empty(); })) {
    SKERRY_ASSIGN_OR_RETURN(first_epoch, EvolveInGroup(plan, group, {}));
    states[0] = first_epoch.state;
    evaluations += first_epoch.report.evaluations;
  }
  return Answer(plan.method->Merge(plan.MethodSettings(own.frame), CloudView(points, own.frame),
                                   plan.data[group], states),
                group, plan.groups.size());
}

// Sorts the finished members into their groups' fronts, and the groups' outliers into one list.
absl::StatusOr<std::vector<GroupFront>> GatherFronts(const JobPlan& plan, const Merged& merged,
                                                     std::span<const std::string_view> finished,
                                                     std::vector<int>& outliers) {
  std::vector<GroupFront> fronts(plan.groups.size());
  if (merged.outliers.size() != fronts.size()) return DamagedInput();
  for (const std::string_view bytes : finished) {
    const auto [packed, group] = SplitTag(bytes);
    if (group < 0 || group >= fronts.size()) return DamagedInput();
    SKERRY_ASSIGN_OR_RETURN(Member member, Unpack<Member>(packed));
    if (IsSound(plan.settings, member)) fronts[group].members.push_back(std::move(member));
  }
  for (int group = 0; group < fronts.size(); ++group) {
    GroupFront& front = fronts[group];
    if (front.members.empty()) {
      return absl::InternalError("No fit came out finite. Try another --seed or --method.");
    }
    front.members = MakeFront(plan.settings, std::move(front.members));
    const std::vector<int> rows = RowsOfGroup(merged.labels, group);
    for (const int row : merged.outliers[group]) outliers.push_back(rows.empty() ? row : rows[row]);
    front.kept_points = static_cast<int>(rows.size() - merged.outliers[group].size());
  }
  std::sort(outliers.begin(), outliers.end());
  return fronts;
}

void JudgeTolerance(Result& result) {
  const Settings& settings = result.settings;
  const Member& chosen = result.front[result.recommended];
  if (MeetsTolerance(settings, chosen)) return;
  const Member& closest = result.front[PickAutomatically(settings, result.front)];
  result.tolerance_missed = !MeetsTolerance(settings, closest);
  const double error =
      (result.tolerance_missed ? closest : chosen).metrics.at(Objective::kMaxError);
  const double tolerance = settings.tolerance.value_or(0);
  result.remarks.notices.push_back(absl::StrFormat(
      "%s --tolerance %g%s by %.3g: its largest error is %.6g.",
      result.tolerance_missed ? "No member meets" : "The member that --pick names misses",
      tolerance, result.tolerance_missed ? ". The closest misses it" : "", error - tolerance,
      error));
}

}  // namespace
}  // namespace engine

absl::StatusOr<PlanOutput> RunPlan(const Settings& settings, const Points& cloud) {
  SKERRY_RETURN_IF_ERROR(CheckSettings(settings));
  SKERRY_ASSIGN_OR_RETURN(const engine::Reading reading, engine::LookAtCloud(settings, cloud));
  engine::PlanHeader header{{}, reading.frame, cloud.size(), {}, reading.remarks};
  SKERRY_ASSIGN_OR_RETURN(header.settings, CompleteSettings(settings, *reading.info));
  const int count = reading.groups.count;
  if (const int islands = header.settings.islands.value_or(1); islands * count > kMaxIslands) {
    return Refusal("%d groups of %d islands are past the limit of %d islands. Lower --islands.",
                   count, islands, kMaxIslands);
  }

  const std::vector<uint8_t> labels = engine::LabelRows(reading.groups, {cloud, reading.frame});
  PlanOutput output;
  std::vector<Bytes> data(count);
  for (int group = 0; group < count; ++group) {
    const engine::GroupRows rows(cloud, labels, group);
    SKERRY_ASSIGN_OR_RETURN(data[group], engine::PlanGroup(reading, rows.points(), header, output));
  }
  output.plan = engine::PackPlan(header, Pack(reading.groups), data);
  return output;
}

absl::StatusOr<EpochOutput> RunEpoch(std::string_view plan, const EpochInput& input) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  const auto group = std::find_if(job.groups.begin(), job.groups.end(), [&](const auto& own) {
    return input.island >= own.first_island && input.island < own.first_island + own.island_count;
  });
  if (group == job.groups.end()) return DamagedInput();
  const auto [state, evaluations] = engine::SplitTag(input.state);
  const EpochInput own{input.island - group->first_island, input.epoch, state, input.immigrants};
  SKERRY_ASSIGN_OR_RETURN(EpochOutput output,
                          engine::EvolveInGroup(job, group - job.groups.begin(), own));

  EpochReport& report = output.report;
  output.state = engine::WithTag(std::move(output.state), evaluations + report.evaluations);
  output.stopped |= input.epoch + 1 >= group->max_epochs;
  report.best_error = std::isfinite(report.best_error) ? report.best_error * group->frame.unit : 0;
  for (Origin& origin : report.foreign_parents) origin.island += group->first_island;
  return output;
}

absl::StatusOr<MergeOutput> RunMerge(const Points& cloud, std::string_view plan,
                                     std::span<const std::string_view> states) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  SKERRY_ASSIGN_OR_RETURN(const Groups groups, Unpack<Groups>(job.anchors));
  if (cloud.size() != job.point_count ||
      states.size() != job.groups.back().first_island + job.groups.back().island_count) {
    return DamagedInput();
  }
  engine::Merged merged;
  merged.labels = engine::LabelRows(groups, {cloud, job.frame});
  MergeOutput output;
  for (int group = 0; group < groups.count; ++group) {
    const engine::GroupRows rows(cloud, merged.labels, group);
    SKERRY_ASSIGN_OR_RETURN(
        MethodMerge own, engine::MergeGroup(job, group, rows.points(), states, merged.evaluations));
    for (Bytes& candidate : own.candidates) {
      output.candidates.push_back(engine::WithTag(std::move(candidate), group));
    }
    merged.outliers.push_back(std::move(own.outliers));
    engine::AddRemarks(own.remarks, group, groups.count, merged.remarks);
  }
  output.merged = Pack(merged);
  return output;
}

absl::StatusOr<Bytes> RunFinish(const Points& cloud, std::string_view plan, std::string_view merged,
                                std::string_view candidate) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  SKERRY_ASSIGN_OR_RETURN(const auto common, Unpack<engine::Merged>(merged));
  const auto [genome, group] = engine::SplitTag(candidate);
  if (cloud.size() != job.point_count || common.outliers.size() != job.groups.size() || group < 0 ||
      group >= job.groups.size()) {
    return DamagedInput();
  }
  const engine::GroupRows rows(cloud, common.labels, group);
  const CloudView view(rows.points(), job.groups[group].frame);
  SKERRY_ASSIGN_OR_RETURN(
      Member member,
      engine::Answer(job.method->Finish(job.MethodSettings(view.frame()), view, job.data[group],
                                        genome, common.outliers[group]),
                     group, job.groups.size()));
  engine::RestoreMember(job.settings, view, member);
  return engine::WithTag(Pack(member), group);
}

absl::StatusOr<Result> RunSelect(std::string_view plan, std::string_view merged,
                                 std::span<const std::string_view> finished) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  SKERRY_ASSIGN_OR_RETURN(const auto common, Unpack<engine::Merged>(merged));
  Result result;
  result.settings = job.settings;
  result.point_count = job.point_count;
  if (job.settings.scale_axes) result.axis_scales = job.frame.scale;
  result.evaluations = common.evaluations;
  result.remarks = job.remarks;
  engine::AddRemarks(common.remarks, 0, 1, result.remarks);

  SKERRY_ASSIGN_OR_RETURN(auto fronts,
                          engine::GatherFronts(job, common, finished, result.outliers));
  result.front =
      fronts.size() == 1
          ? std::move(fronts[0].members)
          : MakeFront(job.settings, engine::JoinFronts(job.settings, fronts, common.labels));
  SKERRY_ASSIGN_OR_RETURN(result.recommended, Recommend(job.settings, result.front));
  engine::JudgeTolerance(result);
  return result;
}

}  // namespace skerry
