#include "tests/support/run_job.h"

#include <algorithm>
#include <string_view>

#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/engine/tasks.h"

namespace skerry {
namespace {

class FixedThreads : public TaskHost {
 public:
  explicit FixedThreads(int threads) : threads_(threads) {}
  int Threads() const override { return threads_; }
  bool Cancelled() const override { return false; }

 private:
  int threads_;
};

struct IslandRun {
  Bytes state;
  std::vector<Bytes> emigrants;  // By epoch. The last stand for all later epochs.
  std::vector<EpochReport> reports;
  bool stopped = false;
};

absl::Status RunRound(const PlanOutput& plan, int epoch, std::vector<IslandRun>& islands) {
  std::vector<absl::StatusOr<EpochOutput>> outputs(islands.size());
  ParallelFor(static_cast<int>(islands.size()), [&](int island) {
    if (islands[island].stopped) return;
    EpochInput input{island, epoch, islands[island].state, {}};
    for (const int source : plan.sources[island]) {
      const std::vector<Bytes>& sent = islands[source].emigrants;
      if (epoch >= 2)
        input.immigrants.push_back(sent[std::min<size_t>(epoch - 2, sent.size() - 1)]);
    }
    outputs[island] = RunEpoch(plan.plan, input);
  });
  for (size_t index = 0; index < islands.size(); ++index) {
    IslandRun& island = islands[index];
    if (island.stopped) continue;
    SKERRY_RETURN_IF_ERROR(outputs[index].status());
    EpochOutput& output = *outputs[index];
    island.state = std::move(output.state);
    island.emigrants.push_back(std::move(output.emigrants));
    island.reports.push_back(output.report);
    island.stopped = output.stopped;
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Result> RunJob(const Settings& settings, const Points& cloud,
                              const RunOptions& options) {
  const FixedThreads host(options.threads);
  const ScopedTaskHost scope(&host);
  SKERRY_ASSIGN_OR_RETURN(const PlanOutput plan, RunPlan(settings, cloud));

  std::vector<IslandRun> islands(plan.sources.size());
  for (int epoch = 0; epoch < std::min(plan.max_epochs, options.most_epochs); ++epoch) {
    SKERRY_RETURN_IF_ERROR(RunRound(plan, epoch, islands));
  }
  std::vector<std::string_view> states;
  for (const IslandRun& island : islands) {
    states.push_back(island.state);
    if (options.history != nullptr) options.history->push_back(island.reports);
  }
  SKERRY_ASSIGN_OR_RETURN(const MergeOutput merge, RunMerge(cloud, plan.plan, states));

  std::vector<absl::StatusOr<Bytes>> members(merge.candidates.size());
  ParallelFor(static_cast<int>(members.size()), [&](int index) {
    members[index] = RunFinish(cloud, plan.plan, merge.merged, merge.candidates[index]);
  });
  std::vector<std::string_view> finished;
  for (const absl::StatusOr<Bytes>& member : members) {
    SKERRY_RETURN_IF_ERROR(member.status());
    finished.push_back(*member);
  }
  return RunSelect(plan.plan, merge.merged, finished);
}

}  // namespace skerry
