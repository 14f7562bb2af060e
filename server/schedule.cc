#include "server/schedule.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace skerry::server {
namespace {

// An epoch takes in the emigrants of this many epochs before, so that no island has to wait for
// the epoch that its neighbours are running now.
constexpr int kMigrationLag = 2;

constexpr char kPlanName[] = "plan";
constexpr char kMergedName[] = "merged";

std::string EmigrantsName(int island, int epoch) {
  return OutputName({v1::TASK_KIND_EPOCH, island, epoch}, 1);
}

}  // namespace

v1::Lease MakeLease(const std::string& job, int round, const TaskKey& task, int attempt,
                    const std::string& worker) {
  v1::Lease lease;
  lease.set_job_id(job);
  lease.set_round(round);
  lease.set_kind(task.kind);
  lease.set_index(task.index);
  lease.set_epoch(task.epoch);
  lease.set_attempt(attempt);
  lease.set_worker_id(worker);
  return lease;
}

std::string OutputName(const TaskKey& task, int output) {
  switch (task.kind) {
    case v1::TASK_KIND_PLAN:
      return kPlanName;
    case v1::TASK_KIND_EPOCH:  // Each state replaces the one before.
      return output == 0 ? absl::StrCat("state/", task.index)
                         : absl::StrCat("emigrants/", task.index, "/", task.epoch);
    case v1::TASK_KIND_MERGE:
      return output == 0 ? kMergedName : absl::StrCat("candidate/", output - 1);
    case v1::TASK_KIND_FINISH:
      return absl::StrCat("member/", task.index);
    default:
      return "result";
  }
}

bool IsShared(const std::string& name) { return name == kPlanName || name == kMergedName; }

Schedule::Step Schedule::Complete(const v1::CompleteTaskRequest::Outcome& outcome) {
  ++completed_tasks_;
  partial_ |= outcome.overdue() && phase_ >= v1::Job::MERGING;
  switch (outcome.lease().kind()) {
    case v1::TASK_KIND_PLAN:
      return Planned(outcome);
    case v1::TASK_KIND_EPOCH:
      return Evolved(outcome);
    case v1::TASK_KIND_MERGE:
      return Merged(outcome.output_sizes_size() - 1);
    case v1::TASK_KIND_FINISH:
      return Finished();
    default:
      return {};
  }
}

Schedule::Step Schedule::Stop() {
  if (phase_ > v1::Job::EVOLVING) return {};
  partial_ = true;
  return phase_ == v1::Job::EVOLVING ? BeginMerge() : Step();
}

Schedule::Step Schedule::Planned(const v1::CompleteTaskRequest::Outcome& outcome) {
  phase_ = v1::Job::EVOLVING;
  max_epochs_ = outcome.max_epochs();
  for (const auto& island : outcome.islands()) {
    std::vector<int>& sources = islands_.emplace_back().sources;
    sources.assign(island.sources().begin(), island.sources().end());
    std::ranges::sort(sources);
  }
  return partial_ ? BeginMerge() : Step{BeginEpochs(), {}};
}

Schedule::Step Schedule::Evolved(const v1::CompleteTaskRequest::Outcome& outcome) {
  Island& island = islands_[outcome.lease().index()];
  ++island.epochs;
  island.busy = false;
  island.stopped = outcome.stopped() || island.epochs == max_epochs_;
  const v1::EpochReport& report = outcome.report();
  if (report.best_size() > 0 && (best_size_ == 0 || report.best_error() < best_error_)) {
    best_error_ = report.best_error();
    best_size_ = report.best_size();
  }
  if (std::ranges::all_of(islands_, &Island::stopped)) return BeginMerge();
  return {BeginEpochs(), RetireEmigrants()};
}

Schedule::Step Schedule::Merged(int candidates) {
  phase_ = v1::Job::FINISHING;
  candidates_ = candidates;
  Step step;
  for (int index = 0; index < candidates; ++index) {
    step.ready.push_back({v1::TASK_KIND_FINISH, index});
  }
  for (int index = 0; index < islands_.size(); ++index) step.used_up.push_back(StateName(index));
  islands_.clear();
  return step;
}

Schedule::Step Schedule::Finished() {
  if (++finished_ < candidates_) return {};
  phase_ = v1::Job::SELECTING;
  return {{{v1::TASK_KIND_SELECT}}, {}};
}

Schedule::Step Schedule::BeginMerge() {
  phase_ = v1::Job::MERGING;
  for (Island& island : islands_) island.stopped = true;
  return {{{v1::TASK_KIND_MERGE}}, RetireEmigrants()};
}

std::vector<TaskKey> Schedule::BeginEpochs() {
  std::vector<TaskKey> ready;
  for (int index = 0; index < islands_.size(); ++index) {
    Island& island = islands_[index];
    const auto has_sent = [&](int source) {
      return islands_[source].stopped || islands_[source].epochs > island.epochs - kMigrationLag;
    };
    if (island.busy || island.stopped || !std::ranges::all_of(island.sources, has_sent)) continue;
    island.busy = true;
    ready.push_back({v1::TASK_KIND_EPOCH, index, island.epochs});
  }
  return ready;
}

std::vector<std::string> Schedule::RetireEmigrants() {
  std::vector<int> oldest_wanted;
  oldest_wanted.reserve(islands_.size());
  for (const Island& island : islands_) oldest_wanted.push_back(island.epochs);
  for (const Island& reader : islands_) {
    if (reader.stopped) continue;
    for (const int source : reader.sources) {
      // The last emigrants of an island that has stopped stand for all later ones.
      oldest_wanted[source] = std::min(
          {oldest_wanted[source], reader.epochs - kMigrationLag, islands_[source].epochs - 1});
    }
  }
  std::vector<std::string> names;
  for (int index = 0; index < islands_.size(); ++index) {
    for (int& epoch = islands_[index].oldest_emigrants; epoch < oldest_wanted[index]; ++epoch) {
      names.push_back(EmigrantsName(index, epoch));
    }
  }
  return names;
}

std::string Schedule::StateName(int island) const {
  return islands_[island].epochs == 0 ? "" : OutputName({v1::TASK_KIND_EPOCH, island}, 0);
}

std::vector<std::string> Schedule::Inputs(const TaskKey& task) const {
  if (task.kind == v1::TASK_KIND_PLAN) return {};
  std::vector<std::string> names = {kPlanName};
  if (task.kind == v1::TASK_KIND_EPOCH) {
    names.push_back(StateName(task.index));
    if (task.epoch < kMigrationLag) return names;
    for (const int source : islands_[task.index].sources) {
      names.push_back(
          EmigrantsName(source, std::min(task.epoch - kMigrationLag, islands_[source].epochs - 1)));
    }
  } else if (task.kind == v1::TASK_KIND_MERGE) {
    for (int index = 0; index < islands_.size(); ++index) names.push_back(StateName(index));
  } else if (task.kind == v1::TASK_KIND_FINISH) {
    names.insert(names.end(), {kMergedName, OutputName({v1::TASK_KIND_MERGE}, task.index + 1)});
  } else {
    names.emplace_back(kMergedName);
    for (int index = 0; index < candidates_; ++index) {
      names.push_back(OutputName({v1::TASK_KIND_FINISH, index}, 0));
    }
  }
  return names;
}

v1::Job::Progress Schedule::Progress() const {
  v1::Job::Progress progress;
  progress.set_phase(phase_);
  progress.set_total(1);
  if (phase_ == v1::Job::EVOLVING) {
    int64_t done = 0;
    for (const Island& island : islands_) done += island.stopped ? max_epochs_ : island.epochs;
    progress.set_done(done);
    progress.set_total(static_cast<int64_t>(islands_.size()) * max_epochs_);
  } else if (phase_ == v1::Job::FINISHING) {
    progress.set_done(finished_);
    progress.set_total(candidates_);
  }
  progress.set_best_error(best_error_);
  progress.set_best_size(best_size_);
  return progress;
}

}  // namespace skerry::server
