// Usage: service_replay WORKERS JOBS COORDINATOR_SECONDS NETWORK_SECONDS < HISTORY
//
// Replays copies of one recorded job, whose islands form a ring, through the real scheduler on a
// fake clock. Each line of the history is "KIND INDEX EPOCH SECONDS". Workers have one thread. The
// coordinator serves one call at a time, and each call also costs its worker a round trip.
// Prints the simulated seconds, and the shares of them that workers and the coordinator were busy.

#include <iostream>
#include <map>
#include <tuple>

#include "core/evolve/topology.h"
#include "server/store/sqlite.h"
#include "server/tasks.h"
#include "tests/server/support/rig.h"

namespace skerry::testing {
namespace {

class Recording {
 public:
  explicit Recording(std::istream& history) {
    double seconds = 0;
    for (int kind = 0, index = 0, epoch = 0; history >> kind >> index >> epoch >> seconds;) {
      seconds_[{kind, index, epoch}] = seconds;
      if (kind == v1::TASK_KIND_EPOCH) islands_ = std::max(islands_, index + 1);
      if (kind == v1::TASK_KIND_FINISH) candidates_ = std::max(candidates_, index + 1);
    }
  }

  Answer AnswerTo(const v1::Lease& lease) const {
    const v1::TaskKind kind = lease.kind();
    Answer answer;
    *answer.outcome.mutable_lease() = lease;
    answer.outcome.set_lease_next(true);
    answer.outcome.set_seconds(seconds_.at({kind, lease.index(), lease.epoch()}));
    answer.outcome.set_stopped(!seconds_.contains({kind, lease.index(), lease.epoch() + 1}));
    answer.AddOutput(kind == v1::TASK_KIND_SELECT ? ResultWith("", 0) : "data");
    const int more = kind == v1::TASK_KIND_MERGE   ? candidates_
                     : kind == v1::TASK_KIND_EPOCH ? 1
                                                   : 0;
    for (int k = 0; k < more; ++k) answer.AddOutput("data");
    if (kind == v1::TASK_KIND_PLAN) {
      answer.outcome.set_max_epochs(seconds_.size());
      for (const std::vector<int>& ring : MigrationSources(Topology::kRing, islands_)) {
        answer.outcome.add_islands()->mutable_sources()->Add(ring.begin(), ring.end());
      }
    }
    return answer;
  }

 private:
  std::map<std::tuple<int, int, int>, double> seconds_;
  int islands_ = 0;
  int candidates_ = 0;
};

void Replay(const Recording& recording, int workers, int jobs, double call_seconds,
            double network_seconds) {
  Rig rig(server::OpenSqlite("").value());
  for (int k = 0; k < jobs; ++k) rig.Submit();
  std::vector<std::string> idle(workers);
  for (int k = 0; k < workers; ++k) idle[k] = std::to_string(k);

  double now = 0;
  double worked = 0;
  double served = 0;
  std::multimap<double, Answer> arriving;
  // Accounts for the call that gave `response`, and starts its task, if any.
  const auto begin = [&](const v1::LeaseTaskResponse& response) {
    now += call_seconds;
    served += call_seconds;
    if (!response.has_task()) return false;
    const Answer answer = recording.AnswerTo(response.task().lease());
    worked += answer.outcome.seconds();
    arriving.emplace(now + network_seconds + answer.outcome.seconds(), answer);
    return true;
  };
  while (true) {
    while (!idle.empty()) {
      const auto response = server::LeaseTask(rig.store(), MakeWorker(idle.back())).value();
      if (!response.has_task()) break;
      begin(response);
      idle.pop_back();
    }
    if (arriving.empty()) break;
    const auto next = arriving.extract(arriving.begin());
    now = std::max(now, next.key());
    if (!begin(server::CompleteTask(rig.store(), next.mapped()).value())) {
      idle.push_back(next.mapped().outcome.lease().worker_id());
    }
    rig.events.clear();
  }
  std::cout << now << ' ' << worked / (now * workers) << ' ' << served / now << '\n';
}

}  // namespace
}  // namespace skerry::testing

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  skerry::testing::Replay(skerry::testing::Recording(std::cin), std::stoi(argv[1]),
                          std::stoi(argv[2]), std::stod(argv[3]), std::stod(argv[4]));
}
