// Usage: service_load HOST:PORT WORKERS JOBS
//
// Queues the jobs, then starts real workers whose tasks take no time, each on a connection of its
// own. Prints the jobs with the right result, the tasks, and the seconds that the workers needed.

#include <grpcpp/channel.h>

#include <iostream>
#include <list>

#include "absl/time/clock.h"
#include "proto/channel.h"
#include "proto/transfer.h"
#include "tests/server/support/digest_engine.h"
#include "worker/worker.h"

namespace skerry::testing {
namespace {

// Twenty-one tasks, whose states and emigrants have two kilobytes.
Play PlayOf(int job) { return {.seed = job, .islands = 4, .max_epochs = 4, .padding = 2000}; }

std::vector<v1::JobRequest> SubmitAll(v1::JobService::Stub& stub, int count) {
  grpc::ClientContext upload;
  v1::SubmitJobRequest request;
  request.set_cloud_id(UploadCloud(stub, upload, AnyCloud(), "").value());
  std::vector<v1::JobRequest> jobs(count);
  for (int k = 0; k < count; ++k) {
    *request.mutable_settings() = PlayOf(k).ToSettings();
    grpc::ClientContext context;
    v1::Job job;
    if (stub.SubmitJob(&context, request, &job).ok()) jobs[k].set_job_id(job.id());
  }
  return jobs;
}

void RunLoad(const std::string& address, int worker_count, int job_count) {
  const auto stub = v1::JobService::NewStub(OpenChannels(address, {})->calls);
  const std::vector<v1::JobRequest> jobs = SubmitAll(*stub, job_count);

  const absl::Time start = absl::Now();
  const DigestEngine engine;
  std::list<Worker> workers;
  for (int k = 0; k < worker_count; ++k) {
    workers.emplace_back(OpenChannels(address, {}).value(), WorkerOptions{.engine = &engine});
  }
  for (const v1::JobRequest& job : jobs) {
    grpc::ClientContext context;
    const auto updates = stub->WatchJob(&context, job);
    for (v1::Job update; updates->Read(&update);) {
    }
    updates->Finish();
  }
  const double seconds = absl::ToDoubleSeconds(absl::Now() - start);

  int right = 0;
  int tasks = 0;
  for (int k = 0; k < job_count; ++k) {
    grpc::ClientContext context;
    const absl::StatusOr<v1::Result> result = FetchResult(*stub, context, jobs[k].job_id());
    if (!result.ok()) continue;
    right += DigestOf(*result) == engine.ExpectedDigest(PlayOf(k), AnyCloud()) ? 1 : 0;
    tasks += result->history_size();
  }
  std::cout << right << ' ' << tasks << ' ' << seconds << '\n';
}

}  // namespace
}  // namespace skerry::testing

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  skerry::testing::RunLoad(argv[1], std::stoi(argv[2]), std::stoi(argv[3]));
}
