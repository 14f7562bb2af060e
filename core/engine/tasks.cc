#include "core/engine/tasks.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/cloud/thinning.h"
#include "core/engine/components.h"
#include "core/engine/finished.h"
#include "core/engine/ineffective_options.h"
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

// A job has at most about this many batches of groups, and this many finishing tasks.
constexpr int kMostBatches = 32;
constexpr size_t kMostFinishes = 512;
// Of all groups together: the default number for each of as many groups as there may be.
constexpr int kMostGroupIslands = 1 << 16;

// A method that is called off returns early with any value, which must not be used.
template <class T>
absl::StatusOr<T> Answer(absl::StatusOr<T> answer, const PlanHeader& plan, int group) {
  if (TaskCancelled()) return absl::CancelledError("The task was called off.");
  if (answer.ok()) return answer;
  return InGroup(answer.status(), group, static_cast<int>(plan.groups.size()), plan.group_names);
}

// The answers of `call` for 0 to count - 1, or the first failure among them.
template <class T, class Call>
absl::StatusOr<std::vector<T>> CallForEach(size_t count, Call call) {
  std::vector<absl::StatusOr<T>> answers(count);
  ParallelFor(static_cast<int>(count), [&](int i) { answers[i] = call(i); });
  std::vector<T> values;
  for (absl::StatusOr<T>& answer : answers) {
    SKERRY_ASSIGN_OR_RETURN(values.emplace_back(), std::move(answer));
  }
  return values;
}

absl::StatusOr<std::vector<std::vector<int>>> ReadGroupRows(const JobPlan& plan) {
  SKERRY_ASSIGN_OR_RETURN(const auto labels, Unpack<std::vector<int>>(plan.labels));
  return RowsOfGroups(labels, static_cast<int>(plan.groups.size()));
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

// Plans one group, and fills in its entry of the header.
absl::StatusOr<MethodPlan> PlanGroup(const MethodInfo& info, const Points& points, int group,
                                     PlanHeader& header) {
  const bool several = header.groups.size() > 1;
  const CloudView view(points, several ? FrameWithin(header.frame, points) : header.frame);
  if (several) {
    const absl::Status fit = CheckSample(view.Rows(SampleRows(points, 1000)), info.shape);
    if (!fit.ok()) return Answer<MethodPlan>(fit, header, group);
  }
  SKERRY_ASSIGN_OR_RETURN(
      MethodPlan plan,
      Answer(info.method->Plan(header.MethodSettings(view.frame()), view), header, group));
  header.groups[group] = {view.frame(), plan.max_epochs};
  return plan;
}

// Puts neighbouring groups whose islands are linked alike into batches, and lists their islands.
void FormBatches(const std::vector<MethodPlan>& plans, PlanHeader& header, PlanOutput& output) {
  const int count = static_cast<int>(plans.size());
  const int largest = (count + kMostBatches - 1) / kMostBatches;
  for (int group = 0; group < count; ++group) {
    const MethodPlan& plan = plans[group];
    output.max_epochs = std::max(output.max_epochs, plan.max_epochs);
    if (group > 0 && header.batches.back().group_count < largest &&
        plan.sources == plans[group - 1].sources) {
      ++header.batches.back().group_count;
      continue;
    }
    const int first = static_cast<int>(output.sources.size());
    header.batches.push_back({group, 1, first, static_cast<int>(plan.sources.size())});
    for (std::vector<int> sources : plan.sources) {
      for (int& source : sources) source += first;
      output.sources.push_back(std::move(sources));
    }
  }
}

// One item for each group of the batch. No bytes, as before the first epoch, give empty items.
template <class T>
absl::StatusOr<std::vector<T>> UnpackForBatch(const GroupBatch& batch, std::string_view bytes) {
  if (bytes.empty()) return std::vector<T>(batch.group_count);
  SKERRY_ASSIGN_OR_RETURN(auto items, Unpack<std::vector<T>>(bytes));
  if (items.size() != batch.group_count) return DamagedInput();
  return items;
}

absl::StatusOr<EpochOutput> EvolveInGroup(const JobPlan& plan, int group, const EpochInput& input) {
  const Settings settings = plan.MethodSettings(plan.groups[group].frame);
  return Answer(plan.method->Evolve(settings, plan.data[group], input), plan, group);
}

// Runs an epoch on one group's `island`, unless that has stopped. The state stays in `island`.
absl::StatusOr<EpochOutput> AdvanceIsland(const JobPlan& plan, int group, EpochInput input,
                                          GroupIsland& island) {
  if (island.stopped) return EpochOutput{{}, island.last_emigrants, true, {}};
  input.state = island.state;
  SKERRY_ASSIGN_OR_RETURN(EpochOutput output, EvolveInGroup(plan, group, input));
  const GroupPlan& own = plan.groups[group];
  output.stopped |= input.epoch + 1 >= own.max_epochs;
  island = {std::exchange(output.state, {}), island.evaluations + output.report.evaluations,
            output.stopped, output.stopped ? output.emigrants : Bytes()};
  double& error = output.report.best_error;
  error = std::isfinite(error) ? error * own.frame.unit : 0;
  return output;
}

// The output of a batch's island, but for its state. It reports the error of its worst group.
EpochOutput JoinEpochs(const GroupBatch& batch, std::vector<EpochOutput> parts) {
  EpochOutput whole{{}, {}, true, {}};
  EpochReport& report = whole.report;
  std::vector<Bytes> emigrants;
  std::set<Origin> parents;
  for (EpochOutput& part : parts) {
    emigrants.push_back(std::move(part.emigrants));
    whole.stopped &= part.stopped;
    report.evaluations += part.report.evaluations;
    if (part.report.best_size > 0 && part.report.best_error >= report.best_error) {
      report.best_error = part.report.best_error;
      report.best_size = part.report.best_size;
    }
    for (const Origin& parent : part.report.foreign_parents) {
      parents.insert({parent.island + batch.first_island, parent.epoch});
    }
  }
  whole.emigrants = Pack(emigrants);
  report.foreign_parents.assign(parents.begin(), parents.end());
  return whole;
}

// For each group, its islands.
absl::StatusOr<std::vector<std::vector<GroupIsland>>> ReadIslands(
    const JobPlan& plan, std::span<const std::string_view> states) {
  if (states.size() != plan.batches.back().first_island + plan.batches.back().island_count) {
    return DamagedInput();
  }
  std::vector<std::vector<GroupIsland>> islands(plan.groups.size());
  for (const GroupBatch& batch : plan.batches) {
    for (const std::string_view state : states.subspan(batch.first_island, batch.island_count)) {
      SKERRY_ASSIGN_OR_RETURN(auto parts, UnpackForBatch<GroupIsland>(batch, state));
      for (int i = 0; i < batch.group_count; ++i) {
        islands[batch.first_group + i].push_back(std::move(parts[i]));
      }
    }
  }
  return islands;
}

absl::StatusOr<MethodMerge> MergeGroup(const JobPlan& plan, int group, const Points& points,
                                       std::vector<GroupIsland>& islands) {
  // A job may have been ended before any island had a state.
  if (std::ranges::all_of(islands, [](const GroupIsland& one) { return one.state.empty(); })) {
    SKERRY_RETURN_IF_ERROR(AdvanceIsland(plan, group, {}, islands[0]).status());
  }
  std::vector<std::string_view> states;
  states.reserve(islands.size());
  for (const GroupIsland& island : islands) states.push_back(island.state);
  const Frame& frame = plan.groups[group].frame;
  return Answer(plan.method->Merge(plan.MethodSettings(frame), CloudView(points, frame),
                                   plan.data[group], states),
                plan, group);
}

// Returns the packed Finished, tagged with its group as `candidate` is.
absl::StatusOr<Bytes> FinishInGroup(const JobPlan& plan, const Merged& merged, const Points& cloud,
                                    const std::vector<std::vector<int>>& rows,
                                    std::string_view candidate) {
  const auto [genome, group] = SplitTag(candidate);
  if (group < 0 || group >= plan.groups.size()) return DamagedInput();
  const GroupRows own(cloud, rows[group], plan.settings.group);
  const CloudView view(own.points(), plan.groups[group].frame);
  SKERRY_ASSIGN_OR_RETURN(
      Member member, Answer(plan.method->Finish(plan.MethodSettings(view.frame()), view,
                                                plan.data[group], genome, merged.outliers[group]),
                            plan, static_cast<int>(group)));
  Diagnosis diagnosis;
  // A solid has passed a gate of its own.
  if (!member.solid && IsSound(plan.settings, member)) {
    diagnosis = Diagnose(plan.settings, view, member, merged.diagnostic_rows[group],
                         merged.outliers[group]);
  }
  RestoreMember(plan.settings, view, member);
  return WithTag(Pack(Finished{std::move(member), std::move(diagnosis)}), group);
}

// Makes each group's front, and sorts the groups' outliers into one list.
absl::StatusOr<std::vector<GroupFront>> GatherFronts(
    const JobPlan& plan, const Merged& merged, std::span<const std::vector<Finished>> finished,
    std::vector<int>& outliers) {
  std::vector<GroupFront> fronts(plan.groups.size());
  if (merged.outliers.size() != fronts.size()) return DamagedInput();
  SKERRY_ASSIGN_OR_RETURN(const auto group_rows, ReadGroupRows(plan));
  for (int group = 0; group < fronts.size(); ++group) {
    GroupFront& front = fronts[group];
    front.members = WithoutSelfIntersections(plan.settings, finished[group]);
    if (front.members.empty()) {
      return absl::InternalError("No fit came out finite. Try another --seed or --method.");
    }
    front.members = MakeFront(plan.settings, std::move(front.members));
    const std::vector<int>& rows = group_rows[group];
    const int count = rows.empty() ? plan.point_count : static_cast<int>(rows.size());
    for (const int row : merged.outliers[group]) {
      if (row < 0 || row >= count) return DamagedInput();
      outliers.push_back(rows.empty() ? row : rows[row]);
    }
    front.kept_points = count - static_cast<int>(merged.outliers[group].size());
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
  const int count = reading.groups.count;
  engine::PlanHeader header{
      {}, reading.frame,        cloud.size(),   std::vector<engine::GroupPlan>(count),
      {}, reading.groups.names, reading.remarks};
  SKERRY_ASSIGN_OR_RETURN(header.settings, CompleteSettings(settings, *reading.info));
  engine::NoteIneffectiveOptions(header.settings, header.remarks);
  if (const int islands = header.settings.islands.value_or(1);
      islands * count > engine::kMostGroupIslands) {
    return Refusal("%d groups of %d islands are past the limit of %d islands. Lower --islands.",
                   count, islands, engine::kMostGroupIslands);
  }

  const std::vector<std::vector<int>> rows = engine::RowsOfGroups(reading.groups.labels, count);
  const auto plan_group = [&](int group) {
    const engine::GroupRows own(cloud, rows[group], settings.group);
    return engine::PlanGroup(*reading.info, own.points(), group, header);
  };
  SKERRY_ASSIGN_OR_RETURN(auto plans, engine::CallForEach<MethodPlan>(count, plan_group));
  PlanOutput output;
  engine::FormBatches(plans, header, output);
  std::vector<Bytes> data;
  std::vector<Remarks> remarks;
  for (MethodPlan& plan : plans) {
    data.push_back(std::move(plan.data));
    remarks.push_back(std::move(plan.remarks));
  }
  engine::AddRemarks(remarks, header.group_names, header.remarks);
  output.plan = engine::PackPlan(header, Pack(reading.groups.labels), data);
  return output;
}

absl::StatusOr<EpochOutput> RunEpoch(std::string_view plan, const EpochInput& input) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  const auto batch = std::ranges::find_if(job.batches, [&](const engine::GroupBatch& own) {
    return input.island >= own.first_island && input.island < own.first_island + own.island_count;
  });
  if (batch == job.batches.end()) return DamagedInput();
  SKERRY_ASSIGN_OR_RETURN(auto islands,
                          engine::UnpackForBatch<engine::GroupIsland>(*batch, input.state));
  std::vector<std::vector<Bytes>> immigrants;
  for (const std::string_view bytes : input.immigrants) {
    SKERRY_ASSIGN_OR_RETURN(immigrants.emplace_back(),
                            engine::UnpackForBatch<Bytes>(*batch, bytes));
  }
  const auto advance = [&](int i) {
    EpochInput own{input.island - batch->first_island, input.epoch, {}, {}};
    for (const std::vector<Bytes>& sent : immigrants) own.immigrants.push_back(sent[i]);
    return engine::AdvanceIsland(job, batch->first_group + i, std::move(own), islands[i]);
  };
  SKERRY_ASSIGN_OR_RETURN(auto parts, engine::CallForEach<EpochOutput>(islands.size(), advance));
  EpochOutput output = engine::JoinEpochs(*batch, std::move(parts));
  output.state = Pack(islands);
  return output;
}

absl::StatusOr<MergeOutput> RunMerge(const Points& cloud, std::string_view plan,
                                     std::span<const std::string_view> states) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  if (cloud.size() != job.point_count) return DamagedInput();
  SKERRY_ASSIGN_OR_RETURN(const auto rows, engine::ReadGroupRows(job));
  SKERRY_ASSIGN_OR_RETURN(auto islands, engine::ReadIslands(job, states));
  const auto merge_group = [&](int group) {
    const engine::GroupRows own(cloud, rows[group], job.settings.group);
    return engine::MergeGroup(job, group, own.points(), islands[group]);
  };
  SKERRY_ASSIGN_OR_RETURN(auto merges, engine::CallForEach<MethodMerge>(rows.size(), merge_group));
  std::vector<Frame> frames;
  frames.reserve(job.groups.size());
  for (const engine::GroupPlan& group : job.groups) frames.push_back(group.frame);
  SKERRY_RETURN_IF_ERROR(job.method->Reconcile(job.settings, frames, merges));
  if (TaskCancelled()) return absl::CancelledError("The task was called off.");

  engine::Merged merged;
  merged.diagnostic_rows.resize(rows.size());
  ParallelFor(static_cast<int>(rows.size()), [&](int group) {
    const engine::GroupRows own(cloud, rows[group], job.settings.group);
    merged.diagnostic_rows[group] =
        DiagnosticRows({own.points(), job.groups[group].frame}, merges[group].outliers);
  });
  std::vector<Bytes> candidates;
  std::vector<Remarks> remarks;
  for (int group = 0; group < merges.size(); ++group) {
    for (Bytes& candidate : merges[group].candidates) {
      candidates.push_back(engine::WithTag(std::move(candidate), group));
    }
    for (const engine::GroupIsland& island : islands[group])
      merged.evaluations += island.evaluations;
    merged.outliers.push_back(std::move(merges[group].outliers));
    remarks.push_back(std::move(merges[group].remarks));
  }
  engine::AddRemarks(remarks, job.group_names, merged.remarks);
  MergeOutput output{Pack(merged), {}};
  const size_t share = (candidates.size() + engine::kMostFinishes - 1) / engine::kMostFinishes;
  for (size_t first = 0; first < candidates.size(); first += share) {
    output.candidates.push_back(
        Pack(std::span(candidates).subspan(first, std::min(share, candidates.size() - first))));
  }
  return output;
}

absl::StatusOr<Bytes> RunFinish(const Points& cloud, std::string_view plan, std::string_view merged,
                                std::string_view candidate) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  SKERRY_ASSIGN_OR_RETURN(const auto common, Unpack<engine::Merged>(merged));
  SKERRY_ASSIGN_OR_RETURN(const auto list, Unpack<std::vector<Bytes>>(candidate));
  if (cloud.size() != job.point_count || common.outliers.size() != job.groups.size() ||
      common.diagnostic_rows.size() != job.groups.size()) {
    return DamagedInput();
  }
  SKERRY_ASSIGN_OR_RETURN(const auto rows, engine::ReadGroupRows(job));
  const auto finish = [&](int i) {
    return engine::FinishInGroup(job, common, cloud, rows, list[i]);
  };
  SKERRY_ASSIGN_OR_RETURN(const auto members, engine::CallForEach<Bytes>(list.size(), finish));
  return Pack(members);
}

absl::StatusOr<Result> RunSelect(std::string_view plan, std::string_view merged,
                                 std::span<const std::string_view> finished) {
  SKERRY_ASSIGN_OR_RETURN(const engine::JobPlan job, engine::ReadPlan(plan));
  SKERRY_ASSIGN_OR_RETURN(const auto common, Unpack<engine::Merged>(merged));
  Result result;
  result.settings = job.settings;
  result.point_count = job.point_count;
  const Frame& frame = job.frame;
  if (job.settings.scale_axes || std::ranges::count(frame.scale, frame.unit) < frame.scale.size()) {
    for (const double scale : frame.scale) result.axis_scales.push_back(scale / frame.unit);
  }
  result.group_names = job.group_names;
  result.evaluations = common.evaluations;
  result.remarks = job.remarks;
  engine::AddRemarks({&common.remarks, 1}, {}, result.remarks);
  SKERRY_ASSIGN_OR_RETURN(const auto labels, Unpack<std::vector<int>>(job.labels));

  SKERRY_ASSIGN_OR_RETURN(const auto groups, engine::SortIntoGroups(job, finished));
  SKERRY_ASSIGN_OR_RETURN(auto fronts, engine::GatherFronts(job, common, groups, result.outliers));
  result.front = fronts.size() == 1
                     ? std::move(fronts[0].members)
                     : MakeFront(job.settings, engine::JoinFronts(job.settings, fronts, labels));
  SKERRY_ASSIGN_OR_RETURN(result.recommended, Recommend(job.settings, result.front));
  engine::JudgeTolerance(result);
  engine::NoteFittedStrays(result);
  // A published method that knows why it failed has said so, and better than the last check can.
  if (!engine::FitsEveryPoint(job.settings) || common.remarks.notices.empty()) {
    engine::AddRemarks(engine::WarningsOf(result.front[result.recommended], groups),
                       job.group_names, result.remarks);
  }
  return result;
}

}  // namespace skerry
