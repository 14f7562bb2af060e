#include "worker/worker.h"

#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "proto/channel.h"
#include "proto/digest.h"
#include "proto/log.h"
#include "proto/mapping/json.h"
#include "worker/roster.h"
#include "worker/runner.h"

namespace skerry {
namespace {

v1::Worker Introduce(const WorkerOptions& options, const worker::Engine& engine) {
  char host[128] = {};
  gethostname(host, sizeof host - 1);
  v1::Worker self;
  self.set_id(RandomHex(8));
  self.set_name(ValidUtf8(options.name.empty() ? absl::StrCat(host, "/", getpid()) : options.name));
  self.set_fingerprint(engine.Fingerprint());
  self.set_threads(options.threads);
  return self;
}

// How long a worker that was admitted bears being refused. Its token and the coordinator's list are
// never replaced at the same instant.
constexpr std::chrono::seconds kRotationTime(10);

bool IsRefusal(const absl::Status& status) {
  return absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status) ||
         absl::IsInvalidArgument(status);
}

}  // namespace

// One thread for each core, and one for the heartbeat.
class Worker::Crew {
 public:
  Crew(const Channels& channels, const WorkerOptions& options, const worker::Engine& engine)
      : self_(Introduce(options, engine)),
        link_(channels),
        roster_(options.threads),
        runner_(link_, engine),
        heartbeat_([this] { Beat(); }) {
    for (int k = 0; k < options.threads; ++k) hands_.emplace_back([this] { Work(); });
  }

  ~Crew() {
    Stop();
    for (std::thread& hand : hands_) hand.join();
  }

  void Stop() {
    std::call_once(stopped_, [this] {
      Halt(absl::OkStatus());
      heartbeat_.join();
      v1::HeartbeatRequest farewell;
      *farewell.mutable_worker() = self_;
      farewell.set_leaving(true);
      const absl::Status status = link_.Heartbeat(farewell).status();
      Log(LogLevel::kInfo, "stopped", {{"error", std::string(status.message())}});
    });
  }

  absl::Status Refusal() {
    const std::lock_guard lock(mutex_);
    return refusal_;
  }

  worker::Runner& runner() { return runner_; }

 private:
  void Work() {
    while (Pause(absl::ZeroDuration())) {
      for (v1::LeaseTaskResponse next = AwaitTask(); next.has_task();) {
        const worker::Roster::Entry entry(roster_, next.task());
        next = runner_.Run(next.task(), entry);
      }
    }
  }

  // Idle threads take turns, so that a worker keeps one call open however many cores it has.
  v1::LeaseTaskResponse AwaitTask() {
    const std::lock_guard turn(asking_);
    if (!Pause(absl::ZeroDuration())) return {};
    absl::StatusOr<v1::LeaseTaskResponse> response = link_.LeaseTask(self_);
    if (response.ok()) return *std::move(response);
    Pause(absl::Milliseconds(200));  // The heartbeat reports what is wrong.
    return {};
  }

  void Beat() {
    absl::Duration interval = absl::Milliseconds(250);
    absl::Status last = absl::UnknownError("");
    // A worker that has never been admitted gives up at the first refusal.
    auto give_up = std::chrono::steady_clock::now();
    do {
      v1::HeartbeatRequest request;
      *request.mutable_worker() = self_;
      for (v1::Lease& lease : roster_.Leases()) *request.add_leases() = std::move(lease);
      const absl::StatusOr<v1::HeartbeatResponse> response = link_.Heartbeat(request);
      if (IsRefusal(response.status())) {
        const auto now = std::chrono::steady_clock::now();
        give_up = std::min(give_up, now + kRotationTime);
        if (now >= give_up) return Halt(response.status());
      } else if (response.ok()) {
        give_up = std::chrono::steady_clock::time_point::max();
        interval = absl::Milliseconds(std::max(response->interval_ms(), 10));
        for (const v1::Lease& lease : response->revoked()) roster_.Revoke(lease);
      }
      if (std::exchange(last, response.status()) != response.status()) LogConnection(last);
    } while (Pause(interval));
  }

  void LogConnection(const absl::Status& status) const {
    if (status.ok()) {
      Log(LogLevel::kInfo, "connected",
          {{"worker", self_.name()},
           {"fingerprint", self_.fingerprint()},
           {"threads", static_cast<double>(self_.threads())}});
    } else if (!absl::IsCancelled(status)) {
      Log(LogLevel::kWarning, IsRefusal(status) ? "refused" : "coordinator_away",
          {{"error", std::string(status.message())}});
    }
  }

  void Halt(const absl::Status& refusal) {
    {
      const std::lock_guard lock(mutex_);
      refusal_.Update(refusal);
      halted_ = true;
    }
    wake_.notify_all();
    roster_.RevokeAll();
    link_.Close();
  }

  // False, at once, if the worker has halted.
  bool Pause(absl::Duration duration) {
    std::unique_lock lock(mutex_);
    if (duration > absl::ZeroDuration()) {
      wake_.wait_for(lock, absl::ToChronoMicroseconds(duration), [this] { return halted_; });
    }
    return !halted_;
  }

  const v1::Worker self_;
  worker::Link link_;
  worker::Roster roster_;
  worker::Runner runner_;
  std::mutex asking_;
  std::once_flag stopped_;

  std::mutex mutex_;  // Guards the next two.
  bool halted_ = false;
  absl::Status refusal_;
  std::condition_variable wake_;

  std::thread heartbeat_;
  std::vector<std::thread> hands_;
};

Worker::Worker(const Channels& channels, const WorkerOptions& options)
    : crew_(std::make_unique<Crew>(
          channels, options, options.engine != nullptr ? *options.engine : worker::CoreEngine())) {}

Worker::~Worker() = default;

void Worker::ShareCloud(const std::string& cloud_id, std::shared_ptr<const Points> cloud) {
  crew_->runner().ShareCloud(cloud_id, std::move(cloud));
}

void Worker::Stop() { crew_->Stop(); }

absl::Status Worker::Refusal() const { return crew_->Refusal(); }

}  // namespace skerry
