// The contract for leases, workers and the order of tasks.

#include <cmath>

#include "absl/strings/str_cat.h"
#include "tests/server/contract.h"

namespace skerry::testing {
namespace {

std::string Expected(const Play& play = {}, const std::string& fingerprint = "one") {
  return DigestEngine(fingerprint).ExpectedDigest(play, AnyCloud());
}

TEST_P(Contract, AJobRunsItsFiveKindsOfTaskAndKeepsOnlyItsResult) {
  const std::string job = rig_->Submit();
  EXPECT_EQ(rig_->Job(job).state(), v1::Job::QUEUED);
  EXPECT_THAT(rig_->Job(job).waiting_reason(), HasSubstr("No worker is connected"));
  Work(3);
  const v1::Job running = rig_->Job(job);
  EXPECT_EQ(running.state(), v1::Job::RUNNING);
  EXPECT_EQ(running.waiting_reason(), "");
  EXPECT_EQ(running.progress().done(), 2);
  EXPECT_EQ(running.progress().total(), 12);
  Work();
  const v1::Result result = rig_->Result(job);
  EXPECT_EQ(DigestOf(result), Expected());
  EXPECT_FALSE(result.partial());
  EXPECT_EQ(result.history_size(), 1 + 12 + 1 + 2 + 1);
  EXPECT_EQ(rig_->CountAllRows(), 5);  // The job, the cloud, and coordinates, settings and result.
}

TEST_P(Contract, IslandsWaitOnlyForTheirNeighboursOfTwoEpochsAgo) {
  rig_->Submit({.islands = 5, .max_epochs = 10});
  Work(1);
  Lease("stuck");
  EXPECT_EQ(Work(), 2 + 2 + 4 + 4);
}

TEST_P(Contract, TheLastCandidateIsFinishedFirst) {
  rig_->Submit();
  Work(1 + 12 + 1);
  for (const int candidate : {1, 0}) {
    const v1::Lease lease = Lease("w").lease();
    EXPECT_EQ(lease.kind(), v1::TASK_KIND_FINISH);
    EXPECT_EQ(lease.index(), candidate);
  }
}

TEST_P(Contract, UsedStatesAndEmigrantsAreDeletedAsTheJobGoes) {
  rig_->Submit({.max_epochs = 20});
  Work(1 + 3 * 15);
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM blobs WHERE name LIKE 'state%'"), 3);
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM blobs WHERE name LIKE 'emigrants%'"), 3 * 2);
}

TEST_P(Contract, ASilentWorkerLosesItsLeaseAndItsLateAnswerIsFencedOff) {
  const std::string job = rig_->Submit();
  const Answer late = rig_->Solve(Lease("frozen")).value();
  Pass(10);
  EXPECT_TRUE(Idles("w"));
  Pass(2);
  const v1::Task again = Lease("frozen");
  EXPECT_EQ(again.lease().attempt(), 2);
  EXPECT_EQ(server::CompleteTask(store(), late).status().code(), StatusCode::kAborted);
  EXPECT_EQ(Beat(MakeWorker("frozen"), {late.outcome.lease(), again.lease()}).revoked_size(), 1);
  EXPECT_EQ(Finish(again), absl::OkStatus());
  EXPECT_EQ(Finish(again).code(), StatusCode::kAborted);
  Work();
  EXPECT_EQ(DigestOf(rig_->Result(job)), Expected());
}

TEST_P(Contract, HeartbeatsKeepALeaseAndSoDoesAnOutage) {
  rig_->Submit();
  const v1::Task task = Lease("w");
  for (int k = 0; k < 5; ++k) {
    Pass(8);
    EXPECT_EQ(Beat(MakeWorker("w"), {task.lease()}).revoked_size(), 0);
  }
  rig_->now += absl::Hours(1);
  rig_->Restart();
  Pass(8);
  EXPECT_EQ(Finish(task), absl::OkStatus());
}

TEST_P(Contract, HandingBackNeverFailsAJob) {
  const std::string job = rig_->Submit();
  for (int k = 0; k < 6; ++k) {
    const std::string id = absl::StrCat("leaver", k);
    Beat(MakeWorker(id), {Lease(id).lease()}, /*leaving=*/true);
    EXPECT_TRUE(Idles(id));
    Lease("deaf");  // Never hears of the lease, so never lists it.
    Pass(4, {MakeWorker("deaf")});
  }
  Work();
  EXPECT_EQ(DigestOf(rig_->Result(job)), Expected());
}

TEST_P(Contract, ALeaseThatDidNotArriveInTimeIsSentAgainWithoutItsLargeInputs) {
  rig_->Submit({.islands = 1, .max_epochs = 2, .padding = 200'000});
  Work(2);
  EXPECT_GT(Lease("far").ByteSizeLong(), 200'000);
  Pass(4, {MakeWorker("far")});
  const v1::Task again = Lease("far");
  EXPECT_LT(again.ByteSizeLong(), 64 << 10);
  EXPECT_EQ(Finish(again), absl::OkStatus());
}

TEST_P(Contract, ATaskThatKillsWorkersFailsOnlyItsOwnJob) {
  const std::string poison = rig_->Submit();
  const std::string innocent = rig_->Submit();
  for (const std::string bystander : {"first", "second"}) {
    Lease(bystander);
    Lease(bystander);
    Pass(12);
  }
  for (const std::string victim : {"third", "fourth"}) {
    EXPECT_EQ(Lease(victim).lease().job_id(), poison);
    EXPECT_TRUE(Idles(victim)) << "A suspect runs alone.";
    Pass(12);
  }
  const v1::Job failed = rig_->Job(poison);
  EXPECT_EQ(failed.state(), v1::Job::FAILED);
  EXPECT_THAT(failed.error(), HasSubstr("plan task; the last was fourth"));
  Work();
  EXPECT_EQ(DigestOf(rig_->Result(innocent)), Expected());
}

TEST_P(Contract, TheTasksOfALostWorkerRunBesideOthers) {
  for (int k = 0; k < 8; ++k) rig_->Submit();
  for (int k = 0; k < 4; ++k) Lease("dead");
  Pass(12);
  for (int k = 0; k < 8; ++k) Lease("heir");
}

TEST_P(Contract, OnlyTheLeastBusyWorkerDrainsForASuspect) {
  rig_->Submit({.islands = 6});
  Work(1);
  Lease("dead");
  Pass(12);
  const v1::Task suspect = Lease("dead too");
  Pass(8);
  const v1::Task other = Lease("busy");
  Lease("busier");
  Lease("busier");
  Pass(4);
  EXPECT_TRUE(Idles("busy"));
  EXPECT_NE(Lease("busier").lease().index(), suspect.lease().index());
  ASSERT_EQ(Finish(other), absl::OkStatus());
  EXPECT_EQ(Lease("busy").lease().index(), suspect.lease().index());
  EXPECT_TRUE(Idles("busy"));
}

TEST_P(Contract, DamagedSettingsOrADamagedSourceFailTheirJob) {
  for (const char* name : {"settings", "source"}) {
    const std::string job = rig_->Submit();
    const auto damage = [&](server::Ledger& ledger) {
      server::PutBlob(ledger.sql, {job, name}, "\xff");
      return absl::OkStatus();
    };
    ASSERT_EQ(store().Transact(server::Access::kWrite, damage), absl::OkStatus());
    Work();
    EXPECT_THAT(rig_->Job(job).error(), HasSubstr("damaged")) << name;
  }
}

TEST_P(Contract, AJobStaysWithOneFingerprintAndStartsAgainWhenThatIsGone) {
  const std::string job = rig_->Submit();
  Work(4, "old");
  EXPECT_TRUE(Idles("new", "two"));
  const v1::Worker listed = server::ListWorkers(store(), {}).value().workers(0);
  EXPECT_EQ(listed.name(), "new");
  EXPECT_THAT(listed.idle_reason(), HasSubstr("pinned to the fingerprint one"));

  Beat(MakeWorker("old"), {}, /*leaving=*/true);
  Pass(8, {MakeWorker("new", "two")});
  EXPECT_THAT(rig_->Job(job).waiting_reason(), HasSubstr("fingerprint"));
  EXPECT_TRUE(Idles("new", "two"));
  Pass(4, {MakeWorker("new", "two")});
  EXPECT_EQ(Work(1000, "new", "two"), 17);
  EXPECT_EQ(DigestOf(rig_->Result(job)), Expected({}, "two"));
  EXPECT_EQ(rig_->Result(job).history_size(), 17);
}

TEST_P(Contract, AJobWithNoWorkerAtAllKeepsItsProgress) {
  rig_->Submit();
  Work(4);
  Pass(30);
  EXPECT_EQ(Work(), 13);
}

TEST_P(Contract, WorkersAreListedInPages) {
  for (const char* id : {"c", "a", "b"}) Beat(MakeWorker(id));
  v1::ListWorkersRequest request;
  request.set_page_size(2);
  const v1::ListWorkersResponse first = server::ListWorkers(store(), request).value();
  request.set_page_token(first.next_page_token());
  const v1::ListWorkersResponse last = server::ListWorkers(store(), request).value();
  ASSERT_EQ(first.workers_size(), 2);
  ASSERT_EQ(last.workers_size(), 1);
  EXPECT_EQ(last.workers(0).name(), "c");
  EXPECT_EQ(last.next_page_token(), "");
}

TEST_P(Contract, CancelRevokesLeasesAndAnEndIsFinal) {
  const std::string job = rig_->Submit();
  Work(2);
  const v1::Task task = Lease("w");
  EXPECT_EQ(server::CancelJob(store(), {}, job).value().state(), v1::Job::CANCELLED);
  const v1::HeartbeatResponse heard = Beat(MakeWorker("w"), {task.lease()});
  EXPECT_EQ(heard.revoked_size(), 1);
  EXPECT_LE(heard.interval_ms(), 500);
  EXPECT_EQ(Finish(task).code(), StatusCode::kAborted);
  EXPECT_TRUE(Idles("w"));

  const std::string done = rig_->Submit();
  Work();
  EXPECT_EQ(server::CancelJob(store(), {}, done).value().state(), v1::Job::SUCCEEDED);
}

TEST_P(Contract, AStopAtAnyMomentGivesAResultThatIsPartialIfTheSearchWasCut) {
  for (const int tasks_before : {0, 1, 3, 12, 13, 15}) {
    const std::string job = rig_->Submit();
    Work(tasks_before);
    const v1::Task running = Lease("w");
    ASSERT_TRUE(server::StopJob(store(), {}, job).ok());
    EXPECT_EQ(Finish(running).ok(), running.lease().kind() != v1::TASK_KIND_EPOCH);
    EXPECT_LE(Work(), 4);
    EXPECT_EQ(rig_->Result(job).partial(), tasks_before < 13) << tasks_before;
    EXPECT_EQ(DigestOf(rig_->Result(job)) == Expected(), tasks_before >= 13) << tasks_before;
  }
}

TEST_P(Contract, TheTimeLimitRunsFromTheFirstLease) {
  v1::SubmitJobRequest request = rig_->Request({});
  request.set_time_limit_seconds(5);
  const std::string job = server::SubmitJob(store(), {}, request).value().id();
  Pass(20);
  Work(2);
  Pass(4);
  EXPECT_EQ(rig_->Job(job).progress().phase(), v1::Job::EVOLVING);
  Pass(2);
  EXPECT_EQ(Work(), 4);
  EXPECT_TRUE(rig_->Result(job).partial());
}

TEST_P(Contract, FinishingIsToldWhatTimeIsLeftAndCuttingItShortMakesAResultPartial) {
  v1::SubmitJobRequest request = rig_->Request({});
  request.set_time_limit_seconds(6);
  const std::string job = server::SubmitJob(store(), {}, request).value().id();
  Work(1 + 12 + 1);
  Pass(8);
  const v1::Task task = Lease("w");
  EXPECT_EQ(task.seconds_left(), 1);
  EXPECT_FALSE(rig_->Job(job).partial());
  Answer answer = rig_->Solve(task).value();
  answer.outcome.set_overdue(true);
  ASSERT_TRUE(server::CompleteTask(store(), answer).ok());
  Work();
  EXPECT_TRUE(rig_->Result(job).partial());
}

TEST_P(Contract, ATasksErrorFailsItsJobAndSaysWhoseFaultItIs) {
  for (const bool invalid_input : {true, false}) {
    const std::string job = rig_->Submit();
    Answer answer;
    *answer.outcome.mutable_lease() = Lease("w").lease();
    answer.outcome.set_error("Too few distinct points.");
    answer.outcome.set_invalid_input(invalid_input);
    ASSERT_TRUE(server::CompleteTask(store(), answer).ok());
    EXPECT_EQ(rig_->Job(job).state(), v1::Job::FAILED);
    EXPECT_EQ(rig_->Job(job).invalid_input(), invalid_input);
    EXPECT_THAT(rig_->Job(job).error(), HasSubstr("distinct"));
  }
}

TEST_P(Contract, AMalformedAnswerFailsItsJob) {
  const std::vector<std::pair<int, void (*)(Answer&)>> spoilers = {
      {0, [](Answer& a) { a.outcome.clear_islands(); }},
      {0, [](Answer& a) { a.outcome.mutable_islands(0)->add_sources(1); }},
      {0, [](Answer& a) { a.outcome.set_max_epochs(0); }},
      {0, [](Answer& a) { a.outcome.set_seconds(NAN); }},
      {0, [](Answer& a) { a.outcome.set_output_sizes(0, kMaxAnswerBytes + 1); }},
      {1, [](Answer& a) { a.AddOutput("third"); }},
      {1, [](Answer& a) { a.outcome.mutable_report()->set_best_error(INFINITY); }},
      {2, [](Answer& a) { a.outcome.mutable_output_sizes()->Truncate(1); }},
      {5, [](Answer& a) { a.outputs[0] = "\xff"; }},
      {5, [](Answer& a) { a.outputs[0].clear(); }},
      {5, [](Answer& a) {
         v1::Result claim;
         claim.mutable_source()->set_unit("in");
         a.outputs[0] += claim.SerializeAsString();
       }}};
  for (const auto& [tasks_before, spoil] : spoilers) {
    const std::string job = rig_->Submit({.islands = 1, .max_epochs = 1});
    Work(tasks_before);
    Answer answer = rig_->Solve(Lease("w")).value();
    spoil(answer);
    EXPECT_EQ(server::CompleteTask(store(), answer).status().code(), StatusCode::kInvalidArgument);
    EXPECT_THAT(rig_->Job(job).error(), HasSubstr("Worker w sent an answer"));
  }
}

}  // namespace
}  // namespace skerry::testing
