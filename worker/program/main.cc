// skerry-worker: runs a coordinator's tasks until it is told to stop.

#include <cstdlib>

#include "proto/channel.h"
#include "proto/daemon.h"
#include "proto/log.h"
#include "worker/cpu_quota.h"
#include "worker/worker.h"

namespace {

constexpr char kWorkerFooter[] = R"(Environment:
  An option that is not given is read from the variable shown beside it.
  The CPUs allowed are the least of the affinity mask, the cgroup's quota and
  SLURM_CPUS_PER_TASK.

It logs JSON lines to standard error, and waits for a coordinator that is away.
On SIGTERM or Ctrl-C it hands its tasks back, and the exit status is 0. That is 2
for a wrong option, and 1 if the coordinator refuses its token.

Examples:
  skerry-worker
  skerry-worker --server 127.0.0.1:7611 --threads 4 --name node7
  skerry-worker --server fit.example.org:7611 --tls-ca ca.pem --token-file worker.token)";

}  // namespace

int main(int argc, char** argv) {
  using skerry::WithVariable;
  std::string address = skerry::kDefaultAddress;
  std::string log_level = "info";
  skerry::WorkerOptions options{.threads = skerry::AllowedCpus()};
  skerry::SecurityOptions security;

  CLI::App app("A Skerry worker: leases tasks from a coordinator and runs them.", "skerry-worker");
  app.footer(kWorkerFooter);
  WithVariable(app.add_option("--server", address, "The coordinator, which may start later"))
      ->type_name("HOST:PORT")
      ->capture_default_str();
  WithVariable(app.add_option("--threads", options.threads,
                              "Cores to use, 1 to 1024; by default the CPUs allowed"))
      ->type_name("N")
      ->check(CLI::Range(1, 1024).description(""));
  WithVariable(app.add_option("--name", options.name, "For listings; by default HOST/PID"))
      ->type_name("NAME");
  skerry::AddLogLevelFlag(app, log_level);
  skerry::AddSecurityFlags(app, security);
  if (const auto status = skerry::ParseFlags(app, argc, argv)) return *status;

  const skerry::StopSignal stop;
  skerry::StartLogging(log_level);
  const auto channels = skerry::OpenChannels(address, security);
  if (!channels.ok()) return skerry::ExitStatus(app, channels.status());
  skerry::Worker worker(*channels, options);
  while (worker.Refusal().ok() && !stop.ArrivesWithin(absl::Milliseconds(250))) {
  }
  worker.Stop();
  // The leases are back, so there is no reason to wait for the tasks to notice.
  std::_Exit(skerry::ExitStatus(app, worker.Refusal()));
}
