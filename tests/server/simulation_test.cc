// The real coordinator among simulated workers and clients, on a network that loses, delays,
// repeats and reorders calls, with restarts, failed writes and a fake clock.

#include <list>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "core/evolve/rng.h"
#include "server/store/sqlite.h"
#include "tests/server/contract.h"

namespace skerry::testing {
namespace {

class Simulation {
 public:
  Simulation(Rig& rig, int seed) : rig_(rig), rng_({static_cast<uint64_t>(seed)}) {
    for (int k = 0; k < 2; ++k) {
      Client& client = clients_.emplace_back();
      client.play = {.seed = 2 * seed + k,
                     .islands = 1 + rng_.Below(3),
                     .max_epochs = 1 + rng_.Below(5),
                     .regular = false};
      client.caller = k == seed % 3 ? kAda : kBob;
      client.request = rig_.Request(client.play, client.caller);
      client.request.set_idempotency_key(absl::StrCat(client.play.seed));
    }
    for (int k = 0; k < 3; ++k) Hire();
    rig_.events.clear();
    rig_.next_write = [this] {
      if (!Mishap(0.06)) return WriteFault::kNone;
      return rng_.Chance(0.5) ? WriteFault::kRolledBack : WriteFault::kCommittedUnheard;
    };
  }

  ~Simulation() {
    rig_.next_write = [] { return WriteFault::kNone; };
  }

  void Run() {
    // A task that is lost four times fails its job, and rightly so. The calm can add one loss.
    for (int step = 0; step < 600 && lossy_sweeps_ < 2 && !Ended(); ++step) StormStep();
    stormy_ = false;
    std::erase_if(network_, [](const Message& message) { return message.sender_is_gone(); });
    for (int turn = 0; turn < 200 && !Ended(); ++turn) CalmTurn();
    while (!network_.empty()) Deliver();  // Stragglers must change nothing.
  }

  void Check() {
    EXPECT_EQ(rig_.CountRows("SELECT COUNT(*) FROM jobs"), clients_.size());
    for (const Client& client : clients_) {
      ASSERT_EQ(client.ids.size(), 1);
      const std::string& id = *client.ids.begin();
      const v1::Job job = rig_.Job(id);
      ASSERT_EQ(job.state(), v1::Job::SUCCEEDED) << job.DebugString();
      EXPECT_EQ(job.SerializeAsString(), client.ended) << "It changed after its end.";
      EXPECT_LE(Count(server::Event::kJobEnded, id), 1);
      const v1::Result result = rig_.Result(id);
      const std::string fingerprint = result.history(0).worker().substr(0, 3);
      EXPECT_EQ(DigestOf(result),
                DigestEngine(fingerprint).ExpectedDigest(client.play, AnyCloud()));
      std::set<std::tuple<int, int, int>> tasks;
      for (const v1::TaskRecord& record : result.history()) {
        EXPECT_TRUE(tasks.emplace(record.kind(), record.island(), record.epoch()).second);
      }
    }
  }

 private:
  struct Client {
    server::Caller caller;
    Play play;
    v1::SubmitJobRequest request;
    std::set<std::string> ids;
    std::string ended;  // The job as it was first seen in an ended state.
  };

  struct Hand {
    v1::Worker self;
    std::list<v1::Task> tasks;
    bool frozen = false;
    bool gone = false;
  };

  struct Message {
    std::function<void()> arrive;
    const Hand* sender = nullptr;

    bool sender_is_gone() const { return sender != nullptr && sender->gone; }
  };

  bool Mishap(double probability) { return stormy_ && rng_.Chance(probability); }

  int Count(server::Event::Kind kind, const std::string& job = "") const {
    return std::ranges::count_if(rig_.events, [&](const server::Event& event) {
      return event.kind == kind && (job.empty() || event.job == job);
    });
  }

  bool Ended() const {
    return std::ranges::none_of(clients_, [](const Client& c) { return c.ended.empty(); });
  }

  void Hire() {
    const std::string fingerprint = rng_.Chance(0.8) ? "one" : "two";
    hands_.emplace_back().self = MakeWorker(absl::StrCat(fingerprint, rng_.Next()), fingerprint);
    alive_.push_back(&hands_.back());
  }

  // Sends a call, which sends its reply in turn.
  template <class Serve, class Hear>
  void Call(const Hand* sender, Serve serve, Hear hear) {
    const auto arrive = [this, serve, hear] {
      network_.push_back({[hear, reply = serve()] { hear(reply); }});
    };
    network_.push_back({arrive, sender});
  }

  void Deliver() {
    const auto chosen = network_.begin() + rng_.Below(network_.size());
    const Message message = *chosen;
    if (!Mishap(0.1)) network_.erase(chosen);
    if (!Mishap(0.1)) message.arrive();
  }

  void Poll(Client& client) {
    if (client.ids.empty()) {
      return Call(
          nullptr,
          [this, &client] {
            return server::SubmitJob(rig_.store(), client.caller, client.request);
          },
          [&client](const absl::StatusOr<v1::Job>& job) {
            if (job.ok()) client.ids.insert(job->id());
          });
    }
    const v1::Job job = rig_.Job(*client.ids.begin());
    if (job.has_end_time() && client.ended.empty()) client.ended = job.SerializeAsString();
  }

  static void Drop(Hand& hand, const v1::Lease& lease) {
    hand.tasks.remove_if([&lease](const v1::Task& task) { return SameLease(task.lease(), lease); });
  }

  void Beat(Hand& hand, bool leaving = false) {
    v1::HeartbeatRequest request;
    *request.mutable_worker() = hand.self;
    request.set_leaving(leaving);
    for (const v1::Task& task : hand.tasks) *request.add_leases() = task.lease();
    Call(
        &hand, [this, request] { return server::Heartbeat(rig_.store(), request); },
        [&hand](const absl::StatusOr<v1::HeartbeatResponse>& response) {
          if (!response.ok()) return;
          for (const v1::Lease& lease : response->revoked()) Drop(hand, lease);
        });
  }

  // Asks for a task, or answers one.
  void Work(Hand& hand) {
    const auto take = [&hand](const absl::StatusOr<v1::LeaseTaskResponse>& response) {
      if (response.ok() && response->has_task()) hand.tasks.push_back(response->task());
    };
    if (hand.tasks.empty() || Mishap(0.15)) {
      return Call(
          &hand, [this, &hand] { return server::LeaseTask(rig_.store(), hand.self); }, take);
    }
    const v1::Lease lease = hand.tasks.front().lease();
    absl::StatusOr<Answer> answer = rig_.Solve(hand.tasks.front(), hand.self.fingerprint());
    if (absl::IsAborted(answer.status())) return Drop(hand, lease);
    ASSERT_EQ(answer.status(), absl::OkStatus());
    answer->outcome.set_lease_next(true);
    Call(
        &hand, [this, answer] { return server::CompleteTask(rig_.store(), *answer); },
        [&hand, lease, take](const absl::StatusOr<v1::LeaseTaskResponse>& response) {
          if (!absl::IsUnavailable(response.status())) Drop(hand, lease);
          take(response);
        });
  }

  void Tick(double seconds) {
    rig_.now += absl::Seconds(seconds);
    // A sweep that commits unheard reports nothing, so the store is asked.
    const char* const losses = "SELECT COUNT(*) FROM tasks WHERE losses > 0 AND worker = ''";
    const int64_t before = rig_.CountRows(losses);
    server::Sweep(rig_.store()).IgnoreError();
    if (rig_.CountRows(losses) > before) ++lossy_sweeps_;
  }

  void StormStep() {
    const int slot = rng_.Below(alive_.size());
    Hand& hand = *alive_[slot];
    const double weights[] = {60, 18, 6, 4, 6, 0.5, 0.5, 0.5};
    switch (const int action = rng_.Weighted(weights); action) {
      case 0:
        if (!network_.empty()) Deliver();
        break;
      case 1:
      case 2:
        if (!hand.frozen) action == 1 ? Work(hand) : Beat(hand);
        break;
      case 3:
        return Poll(clients_[rng_.Below(clients_.size())]);
      case 4:
        return Tick(rng_.Uniform(0, 2));
      case 5:
        rig_.now += absl::Seconds(rng_.Uniform(0, 20));
        return rig_.Restart();
      case 6:
        hand.frozen = !hand.frozen;
        break;
      default:
        if (rng_.Chance(0.5)) Beat(hand, /*leaving=*/true);
        hand.gone = true;
        alive_.erase(alive_.begin() + slot);
        Hire();
    }
  }

  void CalmTurn() {
    for (Client& client : clients_) Poll(client);
    for (Hand* hand : alive_) {
      Beat(*hand);
      Work(*hand);
    }
    while (!network_.empty()) Deliver();
    Tick(2);
  }

  Rig& rig_;
  Rng rng_;
  bool stormy_ = true;
  int lossy_sweeps_ = 0;
  std::vector<Client> clients_;
  std::list<Hand> hands_;
  std::vector<Hand*> alive_;
  std::vector<Message> network_;
};

// Returns how often each kind of event happened.
std::map<server::Event::Kind, int> Simulate(Rig& rig, int schedules) {
  std::map<server::Event::Kind, int> seen;
  for (int seed = 0; seed < schedules && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    {
      Simulation simulation(rig, seed);
      simulation.Run();
      simulation.Check();
    }
    for (const server::Event& event : rig.events) ++seen[event.kind];
    const v1::ListJobsResponse all = server::ListJobs(rig.store(), {.admin = true}, {}).value();
    for (const v1::Job& job : all.jobs()) {
      EXPECT_EQ(server::DeleteJob(rig.store(), {.admin = true}, job.id()), absl::OkStatus());
    }
    EXPECT_EQ(rig.CountAllRows(), 0);
  }
  return seen;
}

TEST(SimulationTest, EveryJobEndsOnceWithTheSameResult) {
  Rig rig(server::OpenSqlite("").value());
  auto seen = Simulate(rig, 1000);
  EXPECT_GT(seen[server::Event::kLeaseLost], 500);
  EXPECT_GT(seen[server::Event::kJobRestarted], 20);
  EXPECT_GT(seen[server::Event::kWorkerLeft], 200);
}

TEST_P(Contract, ASimulatedStormLosesNothing) { Simulate(*rig_, 4); }

}  // namespace
}  // namespace skerry::testing
