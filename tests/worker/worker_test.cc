// Real workers and a real coordinator in one process, around an engine that the test controls.

#include "worker/worker.h"

#include <gmock/gmock.h>
#include <grpcpp/channel.h>
#include <gtest/gtest.h>

#include <atomic>
#include <functional>
#include <stdexcept>

#include "absl/time/clock.h"
#include "core/base/parallel.h"
#include "proto/channel.h"
#include "proto/cloud.h"
#include "proto/transfer.h"
#include "server/server.h"
#include "tests/server/support/digest_engine.h"

namespace skerry::testing {
namespace {

void WaitUntil(const std::function<bool()>& condition) {
  const absl::Time deadline = absl::Now() + absl::Minutes(5);
  while (!condition() && absl::Now() < deadline) absl::SleepFor(absl::Milliseconds(2));
  ASSERT_TRUE(condition());
}

// Runs `hook` before each task. An error from it is the task's.
class HookedEngine : public DigestEngine {
 public:
  explicit HookedEngine(std::function<absl::Status(const Points&)> hook) : hook_(std::move(hook)) {}

  absl::StatusOr<Answer> Run(const v1::Task& task, const Points& cloud,
                             std::span<const std::string_view> inputs) const override {
    const absl::Status status = hook_(cloud);
    return status.ok() ? DigestEngine::Run(task, cloud, inputs) : status;
  }

 private:
  std::function<absl::Status(const Points&)> hook_;
};

// The parameter says whether calls go over loopback, or stay in the process.
class WorkerTest : public ::testing::TestWithParam<bool> {
 protected:
  WorkerTest() {
    // No lease may run out, however slow the machine.
    server_ = Server::Start(
                  {.listen = GetParam() ? "127.0.0.1:0" : "", .policy = {.lease = absl::Hours(1)}})
                  .value();
    jobs_ = v1::JobService::NewStub(Channel().calls);
  }

  Channels Channel() {
    if (!GetParam()) return server_->InProcessChannel();
    return OpenChannels("127.0.0.1:" + std::to_string(server_->port()), {}).value();
  }

  v1::JobRequest Submit(const Play& play = {}, const Points& cloud = AnyCloud()) {
    grpc::ClientContext upload;
    v1::SubmitJobRequest request;
    request.set_cloud_id(UploadCloud(*jobs_, upload, cloud, CloudId(cloud)).value());
    *request.mutable_settings() = play.ToSettings();
    grpc::ClientContext submit;
    v1::Job job;
    EXPECT_EQ(FromGrpc(jobs_->SubmitJob(&submit, request, &job)), absl::OkStatus());
    v1::JobRequest handle;
    handle.set_job_id(job.id());
    return handle;
  }

  v1::Job AwaitEnd(const v1::JobRequest& handle) {
    grpc::ClientContext context;
    const auto updates = jobs_->WatchJob(&context, handle);
    v1::Job last;
    for (v1::Job job; updates->Read(&job);) last = job;
    EXPECT_EQ(FromGrpc(updates->Finish()), absl::OkStatus());
    return last;
  }

  v1::Result AwaitResult(const v1::JobRequest& handle) {
    EXPECT_EQ(AwaitEnd(handle).error(), "");
    grpc::ClientContext context;
    return FetchResult(*jobs_, context, handle.job_id()).value();
  }

  const DigestEngine engine_;
  std::atomic<int> stuck_ = 0;
  const HookedEngine stuck_engine_{[this](const Points&) {
    ++stuck_;
    WaitUntil(TaskCancelled);
    --stuck_;
    return absl::CancelledError("");
  }};
  std::unique_ptr<Server> server_;
  std::unique_ptr<v1::JobService::Stub> jobs_;
};

TEST_P(WorkerTest, ManyThreadsOfManyWorkersGiveTheLockstepResult) {
  const Worker first(Channel(), {.threads = 3, .engine = &engine_});
  const Worker second(Channel(), {.threads = 2, .engine = &engine_});
  std::vector<std::pair<Play, v1::JobRequest>> jobs;
  for (int seed = 0; seed < 8; ++seed) {
    const Play play{.seed = seed, .islands = 6, .max_epochs = 8, .regular = false};
    jobs.emplace_back(play, Submit(play));
  }
  for (const auto& [play, handle] : jobs) {
    EXPECT_EQ(DigestOf(AwaitResult(handle)), engine_.ExpectedDigest(play, AnyCloud()));
  }
}

TEST_P(WorkerTest, CloudsInputsOutputsAndResultsMayPassFourMebibytes) {
  const Worker worker(Channel(), {.threads = 2, .engine = &engine_});
  const Play play{.islands = 1, .max_epochs = 1, .padding = 4'300'000};
  const Points cloud = AnyCloud(300'000);
  const v1::Result result = AwaitResult(Submit(play, cloud));
  EXPECT_EQ(DigestOf(result), engine_.ExpectedDigest(play, cloud));
  EXPECT_EQ(result.notices(1).size(), play.padding);
  Submit({}, cloud);  // The coordinator cuts this upload short.
}

TEST_P(WorkerTest, CancelFreesTheWorker) {
  const Worker worker(Channel(), {.engine = &stuck_engine_});
  const v1::JobRequest handle = Submit();
  WaitUntil([this] { return stuck_ == 1; });
  grpc::ClientContext context;
  v1::Job job;
  ASSERT_TRUE(jobs_->CancelJob(&context, handle, &job).ok());
  WaitUntil([this] { return stuck_ == 0; });
}

TEST_P(WorkerTest, StopHandsTheLeaseBack) {
  Worker leaver(Channel(), {.engine = &stuck_engine_});
  const v1::JobRequest handle = Submit();
  WaitUntil([this] { return stuck_ == 1; });
  leaver.Stop();
  const Worker heir(Channel(), {.name = "heir", .engine = &engine_});
  const v1::TaskRecord plan = AwaitResult(handle).history(0);
  EXPECT_EQ(plan.worker(), "heir");
  EXPECT_EQ(plan.attempt(), 2);
}

TEST_P(WorkerTest, AnEnginesErrorReachesTheClient) {
  const HookedEngine refusing(
      [](const Points&) { return absl::InvalidArgumentError("Bad \xff byte."); });
  const Worker worker(Channel(), {.engine = &refusing});
  const v1::Job job = AwaitEnd(Submit());
  EXPECT_EQ(job.state(), v1::Job::FAILED);
  EXPECT_TRUE(job.invalid_input());
  EXPECT_THAT(job.error(), ::testing::MatchesRegex("Bad .+ byte\\."));
}

TEST_P(WorkerTest, RunningOutOfMemoryFailsTheJobAndNotTheWorker) {
  const HookedEngine greedy([](const Points& cloud) {
    if (cloud.size() == 5) throw std::bad_alloc();
    return absl::OkStatus();
  });
  const Worker worker(Channel(), {.engine = &greedy});
  EXPECT_THAT(AwaitEnd(Submit({}, AnyCloud(5))).error(), ::testing::HasSubstr("out of memory"));
  EXPECT_EQ(AwaitEnd(Submit()).state(), v1::Job::SUCCEEDED);
}

TEST_P(WorkerTest, AnyOtherExceptionFailsTheJobAndNotTheWorker) {
  const HookedEngine faulty([](const Points& cloud) {
    if (cloud.size() == 5) throw std::out_of_range("no such knot");
    return absl::OkStatus();
  });
  const Worker worker(Channel(), {.engine = &faulty});
  EXPECT_THAT(AwaitEnd(Submit({}, AnyCloud(5))).error(), ::testing::HasSubstr("no such knot"));
  EXPECT_EQ(AwaitEnd(Submit()).state(), v1::Job::SUCCEEDED);
}

TEST_P(WorkerTest, ASharedCloudIsNotCopied) {
  const auto shared = std::make_shared<const Points>(AnyCloud());
  const HookedEngine checking([&shared](const Points& cloud) {
    return cloud.empty() || &cloud == shared.get() ? absl::OkStatus() : absl::InternalError("Copy");
  });
  Worker worker(Channel(), {.engine = &checking});
  worker.ShareCloud(CloudId(*shared), shared);
  EXPECT_EQ(AwaitEnd(Submit()).error(), "");
}

TEST_P(WorkerTest, AWorkerThatIsRefusedSaysWhy) {
  const Worker worker(Channel(), {.name = "two\nlines", .engine = &engine_});
  WaitUntil([&worker] { return !worker.Refusal().ok(); });
  EXPECT_THAT(worker.Refusal().ToString(), ::testing::HasSubstr("--name"));
}

INSTANTIATE_TEST_SUITE_P(Channels, WorkerTest, ::testing::Bool(),
                         [](const auto& info) { return info.param ? "loopback" : "in_process"; });

}  // namespace
}  // namespace skerry::testing
