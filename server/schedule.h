// The order of one job's tasks, and the data that passes between them. What each task is given
// depends on earlier tasks' outputs alone, never on the order in which they arrived.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "proto/task.h"

namespace skerry::server {

struct TaskKey {
  v1::TaskKind kind = v1::TASK_KIND_PLAN;
  int index = 0;  // The island or the candidate.
  int epoch = 0;

  bool operator==(const TaskKey&) const = default;
};

inline TaskKey KeyOf(const v1::Lease& lease) {
  return {lease.kind(), lease.index(), lease.epoch()};
}

v1::Lease MakeLease(const std::string& job, int round, const TaskKey& task, int attempt,
                    const std::string& worker);

// The name under which a task's output is stored.
std::string OutputName(const TaskKey& task, int output);
// Whether many tasks read this output, so that workers should keep it.
bool IsShared(const std::string& name);

// A new schedule waits for the plan. It is kept in the store, so a change to its fields needs a
// migration.
class Schedule {
 public:
  struct Step {
    std::vector<TaskKey> ready;
    std::vector<std::string> used_up;  // Outputs that no task will read again.
  };

  // Requires a valid outcome of a task that this has made ready, each once.
  Step Complete(const v1::CompleteTaskRequest::Outcome& outcome);

  // Cuts the search short, if it is not over. If this makes the merge ready, the epochs that were
  // ready are void.
  Step Stop();

  // The names of a ready task's inputs. An empty name stands for empty data.
  std::vector<std::string> Inputs(const TaskKey& task) const;

  v1::Job::Progress Progress() const;
  bool partial() const { return partial_; }
  int64_t completed_tasks() const { return completed_tasks_; }

  auto Fields() {
    return std::tie(phase_, partial_, completed_tasks_, islands_, max_epochs_, candidates_,
                    finished_, best_error_, best_size_);
  }

 private:
  struct Island {
    std::vector<int> sources;  // Rising.
    int epochs = 0;            // Completed so far.
    int oldest_emigrants = 0;  // Those of earlier epochs are used up.
    bool busy = false;         // Its next epoch has been made ready.
    bool stopped = false;

    auto Fields() { return std::tie(sources, epochs, oldest_emigrants, busy, stopped); }
  };

  Step Planned(const v1::CompleteTaskRequest::Outcome& outcome);
  Step Evolved(const v1::CompleteTaskRequest::Outcome& outcome);
  Step Merged(int candidates);
  Step Finished();
  Step BeginMerge();
  std::vector<TaskKey> BeginEpochs();
  std::vector<std::string> RetireEmigrants();
  std::string StateName(int island) const;

  v1::Job::Phase phase_ = v1::Job::PLANNING;
  bool partial_ = false;
  int64_t completed_tasks_ = 0;
  std::vector<Island> islands_;
  int max_epochs_ = 0;
  int candidates_ = 0;
  int finished_ = 0;
  double best_error_ = 0;
  int best_size_ = 0;
};

}  // namespace skerry::server
