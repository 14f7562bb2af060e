// The contract for sharing the workers between users, and between each user's jobs.

#include <map>

#include "absl/strings/str_cat.h"
#include "tests/server/contract.h"

namespace skerry::testing {
namespace {

TEST_P(Contract, ASmallJobIsNotStuckBehindALargeOne) {
  const std::string large = rig_->Submit({.islands = 8, .max_epochs = 100});
  const auto run_one = [&] {
    Answer answer = rig_->Solve(Lease("w")).value();
    const bool is_large = answer.outcome.lease().job_id() == large;
    answer.outcome.set_seconds(is_large ? 5 : 0.01);
    EXPECT_TRUE(server::CompleteTask(store(), answer).ok());
    return is_large ? 1 : 0;
  };
  for (int k = 0; k < 10; ++k) run_one();
  const std::string small = rig_->Submit();
  int large_tasks = 0;
  while (large_tasks < 5 && !rig_->Job(small).has_end_time()) large_tasks += run_one();
  EXPECT_LE(large_tasks, 1);
}

TEST_P(Contract, WorkersAreSharedEvenlyBetweenJobs) {
  const std::string first = rig_->Submit({.islands = 8});
  Work(1);
  const std::string second = rig_->Submit({.islands = 8});
  Lease("a");
  ASSERT_EQ(Finish(Lease("b")), absl::OkStatus());
  for (const char* worker : {"b", "c", "d", "e", "f"}) Lease(worker);
  EXPECT_EQ(rig_->Job(first).progress().running_tasks(), 3);
  EXPECT_EQ(rig_->Job(second).progress().running_tasks(), 3);
}

TEST_P(Contract, WorkersAreSharedEvenlyBetweenUsersHoweverManyJobsTheyHave) {
  const std::string only = rig_->Submit({.islands = 8}, kBob);
  Work(1);
  for (int k = 0; k < 20; ++k) rig_->Submit({}, kAda);
  for (int k = 0; k < 10; ++k) Lease(absl::StrCat("w", k));
  EXPECT_EQ(rig_->Job(only).progress().running_tasks(), 5);
  // What one user has no use for goes to the other.
  for (int k = 10; k < 20; ++k) Lease(absl::StrCat("w", k));
  EXPECT_EQ(rig_->Job(only).progress().running_tasks(), 8);
}

TEST_P(Contract, OneWorkersTimeIsSharedEvenlyBetweenUsersFromWhenTheyCome) {
  const auto seconds_in = [this](int tasks) {
    std::map<std::string, int> seconds;
    for (int k = 0; k < tasks; ++k) {
      Answer answer = rig_->Solve(Lease("w")).value();
      const std::string owner = rig_->Job(answer.outcome.lease().job_id()).owner();
      answer.outcome.set_seconds(owner == "ada" ? 3 : 1);
      seconds[owner] += static_cast<int>(answer.outcome.seconds());
      EXPECT_TRUE(server::CompleteTask(store(), answer).ok());
    }
    return seconds;
  };
  for (int k = 0; k < 20; ++k) rig_->Submit({}, kAda);
  seconds_in(10);
  rig_->Submit({.max_epochs = 100}, kBob);
  EXPECT_EQ(seconds_in(20), (std::map<std::string, int>{{"ada", 15}, {"bob", 15}}));
}

TEST_P(Contract, AUserWhoseJobsArePinnedElsewhereHoldsNobodyUp) {
  rig_->Submit({}, kAda);
  Work(1, "old");
  const std::string job = rig_->Submit({}, kBob);
  Work(1000, "new", "two");
  EXPECT_EQ(rig_->Job(job).state(), v1::Job::SUCCEEDED);
}

TEST_P(Contract, PriorityOrdersAUsersOwnJobsAndTakesNothingFromOthers) {
  const std::string others = rig_->Submit({.islands = 8}, kBob);
  Work(1);
  const auto submit = [this](int priority) {
    v1::SubmitJobRequest request = rig_->Request({.islands = 8}, kAda);
    request.set_priority(priority);
    return server::SubmitJob(store(), kAda, request);
  };
  const std::string ordinary = submit(0)->id();
  const std::string urgent = submit(100)->id();
  EXPECT_EQ(submit(101).status().code(), StatusCode::kInvalidArgument);
  ASSERT_EQ(Finish(Lease("w")), absl::OkStatus());
  for (int k = 0; k < 8; ++k) Lease(absl::StrCat("w", k));
  EXPECT_EQ(rig_->Job(urgent).progress().running_tasks(), 4);
  EXPECT_EQ(rig_->Job(others).progress().running_tasks(), 4);
  EXPECT_EQ(rig_->Job(ordinary).state(), v1::Job::QUEUED);
}

}  // namespace
}  // namespace skerry::testing
