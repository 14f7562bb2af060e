// The contract for filters, retries and a user's use.
#include "server/quotas.h"
#include "tests/server/contract.h"

namespace skerry::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

v1::Job SubmitLabelled(Rig& rig, const server::Caller& caller, const std::string& name,
                       const std::string& batch) {
  v1::SubmitJobRequest request = rig.Request({}, caller);
  request.set_name(name);
  request.set_batch(batch);
  request.set_priority(3);
  request.mutable_source()->set_unit("in");
  return server::SubmitJob(rig.store(), caller, request).value();
}

TEST_P(Contract, FiltersCombineAndShowNobodyElsesJobs) {
  const std::string first = SubmitLabelled(*rig_, kAda, "50%.csv", "hulls").id();
  SubmitLabelled(*rig_, kAda, "keel.csv", "hulls");
  SubmitLabelled(*rig_, kAda, "Hull.csv", "");
  SubmitLabelled(*rig_, kBob, "bob.csv", "hulls");
  ASSERT_TRUE(server::CancelJob(store(), kAda, first).ok());
  const auto names = [this](const server::Caller& caller, const auto& set_filters) {
    v1::ListJobsRequest request;
    set_filters(request);
    const v1::ListJobsResponse page = server::ListJobs(store(), caller, request).value();
    std::vector<std::string> found;
    for (const v1::Job& job : page.jobs()) found.push_back(job.name());
    return found;
  };
  const server::Caller admin{"root", true};
  const auto in_batch = [](auto& filters) { filters.set_batch("hulls"); };
  const auto of_bob = [](auto& filters) { filters.set_owner("bob"); };
  const auto queued_hulls = [](auto& filters) {
    filters.set_name_part("hull");
    filters.add_states(v1::Job::QUEUED);
    filters.add_states(v1::Job::FAILED);
  };
  EXPECT_THAT(names(kAda, in_batch), ElementsAre("keel.csv", "50%.csv"));
  EXPECT_THAT(names(admin, in_batch), ElementsAre("bob.csv", "keel.csv", "50%.csv"));
  EXPECT_THAT(names(admin, of_bob), ElementsAre("bob.csv"));
  EXPECT_THAT(names(kAda, of_bob), IsEmpty());
  EXPECT_THAT(names(kAda, queued_hulls), ElementsAre("keel.csv"));
  EXPECT_THAT(names(kAda, [](auto& filters) { filters.set_name_part("%"); }),
              ElementsAre("50%.csv"));
  const auto by_prefix = [&](auto& filters) { filters.set_id_prefix(first.substr(0, 12)); };
  EXPECT_THAT(names(kAda, by_prefix), ElementsAre("50%.csv"));
  EXPECT_THAT(names(kBob, by_prefix), IsEmpty());
}

TEST_P(Contract, ARetryReplacesItsJobOnceHoweverOftenItIsRepeated) {
  const std::string old = SubmitLabelled(*rig_, kAda, "keel.csv", "hulls").id();
  EXPECT_EQ(server::RetryJob(store(), kAda, old).status().code(), StatusCode::kFailedPrecondition);
  ASSERT_TRUE(server::CancelJob(store(), kAda, old).ok());
  const v1::Job job = server::RetryJob(store(), {"root", true}, old).value();
  EXPECT_EQ(server::RetryJob(store(), kAda, old).value().id(), job.id());
  EXPECT_EQ(server::RetryJob(store(), kBob, old).status().code(), StatusCode::kNotFound);
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM jobs"), 1);
  EXPECT_EQ(std::tuple(job.owner(), job.name(), job.batch(), job.priority()),
            std::tuple("ada", "keel.csv", "hulls", 3));
  Work();
  EXPECT_EQ(DigestOf(rig_->Result(job.id())), DigestEngine().ExpectedDigest({}, AnyCloud()));
  EXPECT_EQ(rig_->Result(job.id()).source().unit(), "in");
}

TEST_P(Contract, ACloudGoesWithItsLastJobInWhateverOrderTheyAreDeleted) {
  const std::string older = rig_->Submit();
  Pass(2);
  const std::string newer = rig_->Submit();
  for (const std::string& job : {newer, older})
    ASSERT_TRUE(server::DeleteJob(store(), {}, job).ok());
  EXPECT_EQ(rig_->CountAllRows(), 0);
}

TEST_P(Contract, AUserSeesTheirOwnUseAndAnAdminEverybodys) {
  rig_->Restart({.max_stored_bytes = 1 << 20, .max_queued_jobs = 7});
  rig_->Submit({}, kAda);
  Work();
  rig_->Submit({}, kAda);
  Lease("w");
  rig_->Submit({}, kBob);
  const v1::GetUsageResponse own = server::GetUsage(store(), kAda).value();
  ASSERT_EQ(own.users_size(), 1);
  const v1::Usage& ada = own.users(0);
  EXPECT_EQ(ada.stored_bytes(), 8 * AnyCloud().coordinates().size() +
                                    rig_->CountRows("SELECT MAX(result_bytes) FROM jobs"));
  EXPECT_EQ(std::tuple(ada.jobs(), ada.active_jobs(), ada.running_tasks()), std::tuple(2, 1, 1));
  EXPECT_EQ(std::tuple(ada.max_stored_bytes(), ada.max_active_jobs()), std::tuple(1 << 20, 7));
  EXPECT_EQ(server::GetUsage(store(), {"root", true}).value().users_size(), 3);
}

TEST_P(Contract, TheWaitInTheQueueAndTheOldestJobAreMeasured) {
  rig_->Submit();
  Pass(6);
  rig_->Submit();
  Pass(2);
  EXPECT_EQ(server::TakeCensus(store())->oldest_queued_seconds, 8);
  Lease("w");
  EXPECT_EQ(rig_->events.back().kind, server::Event::kJobStarted);
  EXPECT_EQ(rig_->events.back().seconds, 8);
  EXPECT_EQ(server::TakeCensus(store())->oldest_queued_seconds, 2);
  EXPECT_EQ(server::TakeCensus(store())->oldest_running_seconds, 8);
}

}  // namespace
}  // namespace skerry::testing
