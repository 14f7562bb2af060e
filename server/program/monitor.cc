#include "server/program/monitor.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "absl/strings/str_cat.h"
#include "proto/log.h"

namespace skerry::server {
namespace {

struct LogStyle {
  LogLevel level;
  const char* name;
  const char* detail_key = "detail";
};

LogStyle StyleOf(const Event& event) {
  switch (event.kind) {
    case Event::kJobSubmitted:
      return {LogLevel::kInfo, "job_submitted", "owner"};
    case Event::kJobStarted:
      return {LogLevel::kInfo, "job_started"};
    case Event::kJobEnded:
      return {event.error.empty() ? LogLevel::kInfo : LogLevel::kWarning, "job_ended", "state"};
    case Event::kJobRestarted:
      return {LogLevel::kWarning, "job_restarted", "fingerprint"};
    case Event::kJobDeleted:
      return {LogLevel::kInfo, "job_deleted"};
    case Event::kTaskCompleted:
      return {LogLevel::kDebug, "task_completed", "kind"};
    case Event::kLeaseLost:
      return {LogLevel::kWarning, "lease_lost", "kind"};
    case Event::kWorkerJoined:
      return {LogLevel::kInfo, "worker_joined", "fingerprint"};
    case Event::kWorkerLeft:
      return {LogLevel::kInfo, "worker_left"};
    case Event::kWorkerLost:
      return {LogLevel::kWarning, "worker_lost"};
    case Event::kCallRefused:
      return {LogLevel::kWarning, "call_refused", "peer"};
    case Event::kStoreFailed:
      return {LogLevel::kError, "store_failed"};
    case Event::kTokensUnreadable:
      return {LogLevel::kError, "tokens_unreadable"};
    case Event::kTokensReadable:
      return {LogLevel::kInfo, "tokens_readable"};
    case Event::kConnectionsExhausted:
      return {LogLevel::kError, "connections_exhausted"};
    case Event::kConnectionsAvailable:
      return {LogLevel::kInfo, "connections_available"};
    case Event::kStoreRecovered:
      break;
  }
  return {LogLevel::kInfo, "store_recovered"};
}

prometheus::Histogram::BucketBoundaries SecondsBuckets() {
  return {0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10'000};
}

// Reads the gauges from the store at each scrape, so that every replica gives the same.
class CensusCollector : public prometheus::Collectable {
 public:
  explicit CensusCollector(std::function<absl::StatusOr<Census>()> take_census)
      : take_census_(std::move(take_census)) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    prometheus::Registry registry;
    const auto gauge = [&registry](const char* name, const char* help) -> auto& {
      return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
    };
    const absl::StatusOr<Census> census = take_census_();
    gauge("skerry_store_up", "Whether the store answers.").Add({}).Set(census.ok() ? 1 : 0);
    if (census.ok()) {
      auto& jobs = gauge("skerry_jobs", "Jobs that have not ended.");
      jobs.Add({{"state", "queued"}}).Set(census->queued_jobs);
      jobs.Add({{"state", "running"}}).Set(census->running_jobs);
      auto& age = gauge("skerry_oldest_job_age_seconds", "Since the oldest job's submission.");
      age.Add({{"state", "queued"}}).Set(census->oldest_queued_seconds);
      age.Add({{"state", "running"}}).Set(census->oldest_running_seconds);
      auto& tasks = gauge("skerry_tasks", "Tasks that wait for a worker, or have one.");
      tasks.Add({{"state", "ready"}}).Set(census->ready_tasks);
      tasks.Add({{"state", "running"}}).Set(census->running_tasks);
      gauge("skerry_workers", "Connected workers.").Add({}).Set(census->workers);
      gauge("skerry_worker_threads", "Their threads.").Add({}).Set(census->worker_threads);
    }
    return registry.Collect();
  }

 private:
  const std::function<absl::StatusOr<Census>()> take_census_;
};

}  // namespace

struct Monitor::Metrics {
  prometheus::Counter& AddCounter(const char* name, const char* help) const {
    return prometheus::BuildCounter().Name(name).Help(help).Register(*registry).Add({});
  }
  prometheus::Family<prometheus::Histogram>& AddHistogram(const char* name,
                                                          const char* help) const {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(*registry);
  }

  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Counter& leases_lost =
      AddCounter("skerry_leases_lost_total", "Tasks taken from workers that fell silent.");
  prometheus::Counter& calls_refused =
      AddCounter("skerry_calls_refused_total", "Calls without the right token.");
  prometheus::Family<prometheus::Histogram>& task_seconds =
      AddHistogram("skerry_task_seconds", "How long tasks ran on their workers.");
  prometheus::Family<prometheus::Histogram>& job_seconds =
      AddHistogram("skerry_job_seconds", "From a job's submission to its end.");
  prometheus::Histogram& queue_wait_seconds =
      AddHistogram("skerry_queue_wait_seconds", "From a job's submission to its first lease.")
          .Add({}, SecondsBuckets());
  prometheus::Gauge& faults = prometheus::BuildGauge()
                                  .Name("skerry_faults")
                                  .Help("How many conditions keep this replica from serving.")
                                  .Register(*registry)
                                  .Add({});
  std::shared_ptr<prometheus::Collectable> census;
  std::unique_ptr<prometheus::Exposer> exposer;
};

Monitor::Monitor() : metrics_(std::make_unique<Metrics>()) {}

Monitor::~Monitor() = default;

void Monitor::Record(const Event& event) {
  const LogStyle style = StyleOf(event);
  Log(style.level, style.name,
      {{"job", event.job},
       {"worker", event.worker},
       {style.detail_key, event.detail},
       {"seconds", event.seconds},
       {"error", event.error}});
  if (event.kind == Event::kJobStarted) metrics_->queue_wait_seconds.Observe(event.seconds);
  if (event.kind == Event::kStoreFailed || event.kind == Event::kTokensUnreadable ||
      event.kind == Event::kConnectionsExhausted) {
    metrics_->faults.Increment();
  }
  if (event.kind == Event::kStoreRecovered || event.kind == Event::kTokensReadable ||
      event.kind == Event::kConnectionsAvailable) {
    metrics_->faults.Decrement();
  }
  if (event.kind == Event::kLeaseLost) metrics_->leases_lost.Increment();
  if (event.kind == Event::kCallRefused) metrics_->calls_refused.Increment();
  if (event.kind == Event::kTaskCompleted || event.kind == Event::kJobEnded) {
    auto& family = event.kind == Event::kJobEnded ? metrics_->job_seconds : metrics_->task_seconds;
    family.Add({{style.detail_key, event.detail}}, SecondsBuckets()).Observe(event.seconds);
  }
}

absl::Status Monitor::Serve(const std::string& address,
                            std::function<absl::StatusOr<Census>()> take_census) {
  try {
    metrics_->exposer = std::make_unique<prometheus::Exposer>(address);
  } catch (const std::exception&) {
    return absl::FailedPreconditionError(
        absl::StrCat("Cannot listen on ", address,
                     ". Check that no other program has the port, and that --metrics-listen names "
                     "this host."));
  }
  metrics_->census = std::make_shared<CensusCollector>(std::move(take_census));
  metrics_->exposer->RegisterCollectable(metrics_->registry);
  metrics_->exposer->RegisterCollectable(metrics_->census);
  return absl::OkStatus();
}

void Monitor::StopServing() { metrics_->exposer.reset(); }

}  // namespace skerry::server
