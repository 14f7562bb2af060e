// The contract for clouds, jobs and the store itself.

#include <cmath>

#include "proto/cloud.h"
#include "server/clouds.h"
#include "server/store/schema.h"
#include "tests/server/contract.h"

namespace skerry::testing {
namespace {

constexpr int kPointsInAChunk = kChunkBytes / 16;

v1::Cloud Header(int dimension, int point_count, const std::string& id = "") {
  v1::Cloud cloud;
  cloud.set_id(id);
  cloud.set_dimension(dimension);
  cloud.set_point_count(point_count);
  return cloud;
}

TEST_P(Contract, ACloudIsStoredOnceForEachOwner) {
  const std::string id = rig_->Upload(kAda, AnyCloud()).value().id();
  EXPECT_EQ(id, CloudId(AnyCloud()));
  EXPECT_EQ(rig_->Upload(kAda, AnyCloud()).value().id(), id);
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM blobs"), 1);
  EXPECT_TRUE(server::CloudUpload(store(), "ada", Header(2, 4, id)).Begin().value());
  EXPECT_FALSE(server::CloudUpload(store(), "bob", Header(2, 4, id)).Begin().value());
  EXPECT_EQ(server::SubmitJob(store(), kBob, rig_->Request({}, kAda)).status().code(),
            StatusCode::kNotFound);
}

TEST_P(Contract, ACloudSurvivesAnyCuttingIntoMessages) {
  for (const int count : {kPointsInAChunk, 2 * kPointsInAChunk + 1}) {
    const Points cloud = AnyCloud(count);
    const Play play{.islands = 1, .max_epochs = 1};
    server::CloudUpload upload(store(), "", Header(2, count));
    ASSERT_FALSE(upload.Begin().value());
    for (std::string_view rest = CoordinateBytes(cloud); !rest.empty();) {
      const std::string_view piece = rest.substr(0, 700'001);
      ASSERT_EQ(upload.Append(piece), absl::OkStatus());
      rest.remove_prefix(piece.size());
    }
    v1::SubmitJobRequest request = rig_->Request(play);
    request.set_cloud_id(upload.Finish().value().id());
    const std::string job = server::SubmitJob(store(), {}, request).value().id();
    Work();
    EXPECT_EQ(DigestOf(rig_->Result(job)), DigestEngine().ExpectedDigest(play, cloud));
  }
}

TEST_P(Contract, ABadUploadIsRefusedAndLeavesNothing) {
  const auto refusal = [this](const v1::Cloud& header, const Points& cloud) {
    server::CloudUpload upload(store(), "", header);
    absl::Status status = upload.Begin().status();
    if (status.ok()) status = upload.Append(CoordinateBytes(cloud));
    if (status.ok()) status = upload.Finish().status();
    EXPECT_EQ(status.code(), StatusCode::kInvalidArgument);
    return std::string(status.message());
  };
  Points holed = AnyCloud(kPointsInAChunk + 5);
  holed[kPointsInAChunk + 2][1] = NAN;
  EXPECT_THAT(refusal(Header(2, holed.size()), holed), HasSubstr("Point 65539 "));
  EXPECT_THAT(refusal(Header(2, 0), {}), HasSubstr("no points"));
  EXPECT_THAT(refusal(Header(65, 1), {}), HasSubstr("64 dimensions"));
  EXPECT_THAT(refusal(Header(2, 50'000'001), {}), HasSubstr("50 million"));
  EXPECT_THAT(refusal(Header(64, 4'194'305), {}), HasSubstr("2 GiB"));
  EXPECT_THAT(refusal(Header(2, 3), AnyCloud(4)), HasSubstr("announced"));
  EXPECT_THAT(refusal(Header(2, 5), AnyCloud(4)), HasSubstr("announced"));
  EXPECT_THAT(refusal(Header(2, 4, "0123"), AnyCloud(4)), HasSubstr("hash"));
  EXPECT_EQ(rig_->CountAllRows(), 0);
}

TEST_P(Contract, ARepeatedSubmitMakesNoSecondJob) {
  v1::SubmitJobRequest request = rig_->Request({});
  request.set_idempotency_key("key");
  rig_->next_write = [] { return WriteFault::kCommittedUnheard; };
  EXPECT_FALSE(server::SubmitJob(store(), {}, request).ok());
  rig_->next_write = [] { return WriteFault::kNone; };
  const std::string id = server::SubmitJob(store(), {}, request).value().id();
  EXPECT_EQ(server::SubmitJob(store(), {}, request).value().id(), id);
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM jobs"), 1);
  request.mutable_settings()->set_seed(2);
  EXPECT_EQ(server::SubmitJob(store(), {}, request).status().code(), StatusCode::kAlreadyExists);
}

TEST_P(Contract, BadSettingsAreRefusedBeforeTheyAreQueued) {
  v1::SubmitJobRequest request = rig_->Request({.islands = 1025});
  EXPECT_THAT(server::SubmitJob(store(), {}, request).status().ToString(), HasSubstr("--islands"));
  request = rig_->Request({});
  request.set_time_limit_seconds(NAN);
  EXPECT_THAT(server::SubmitJob(store(), {}, request).status().ToString(),
              HasSubstr("--time-limit"));
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM jobs"), 0);
}

TEST_P(Contract, UsersTextStaysText) {
  using std::string_literals::operator""s;
  v1::SubmitJobRequest request = rig_->Request({});
  request.set_name("'); DROP TABLE jobs; -- $1 \x1b[2J\0 é"s);
  request.set_idempotency_key("\0"s);
  EXPECT_EQ(server::SubmitJob(store(), {}, request).value().name(),
            "'); DROP TABLE jobs; -- $1 ?[2J? é");
  EXPECT_EQ(server::GetJob(store(), {}, "a\0b"s).status().code(), StatusCode::kNotFound);
}

TEST_P(Contract, TheResultCarriesTheSourceThatWasSubmitted) {
  v1::SubmitJobRequest request = rig_->Request({});
  request.mutable_source()->set_unit("in");
  request.mutable_source()->add_columns("sag\x1b[2J");
  request.mutable_source()->set_columns_chosen(true);
  const std::string job = server::SubmitJob(store(), {}, request).value().id();
  Work();
  const v1::Source source = rig_->Result(job).source();
  EXPECT_EQ(source.unit(), "in");
  EXPECT_THAT(source.columns(), ::testing::ElementsAre("sag?[2J"));
  EXPECT_TRUE(source.columns_chosen());
  ASSERT_EQ(server::DeleteJob(store(), {}, job), absl::OkStatus());
  EXPECT_EQ(rig_->CountAllRows(), 0);

  request.mutable_source()->set_name(std::string(1 << 16, 'a'));
  EXPECT_THAT(server::SubmitJob(store(), {}, request).status().ToString(), HasSubstr("64 KiB"));
}

TEST_P(Contract, ListingsArePagedAndPrivate) {
  std::vector<std::string> newest_first;
  for (int k = 0; k < 5; ++k) {
    newest_first.insert(newest_first.begin(), rig_->Submit({}, kAda));
    rig_->Submit({}, kBob);
  }
  std::vector<std::string> listed;
  v1::ListJobsRequest request;
  request.set_page_size(2);
  do {
    const v1::ListJobsResponse page = server::ListJobs(store(), kAda, request).value();
    EXPECT_LE(page.jobs_size(), 2);
    for (const v1::Job& job : page.jobs()) listed.push_back(job.id());
    request.set_page_token(page.next_page_token());
    rig_->Submit({}, kAda);  // Must not shift the later pages.
  } while (!request.page_token().empty());
  EXPECT_EQ(listed, newest_first);
  EXPECT_EQ(server::ListJobs(store(), {.admin = true}, {}).value().jobs_size(), 13);
}

TEST_P(Contract, QuotasHoldForEachOwner) {
  rig_->Restart({.max_stored_bytes = 1000, .max_queued_jobs = 1});
  const std::string job = rig_->Submit({}, kAda);
  EXPECT_EQ(server::SubmitJob(store(), kAda, rig_->Request({}, kAda)).status().code(),
            StatusCode::kResourceExhausted);
  rig_->Submit({}, kBob);
  ASSERT_TRUE(server::CancelJob(store(), kAda, job).ok());
  rig_->Submit({}, kAda);

  server::CloudUpload unfinished(store(), "ada", Header(2, 40));
  ASSERT_TRUE(unfinished.Begin().ok());
  EXPECT_EQ(rig_->Upload(kAda, AnyCloud(20)).status().code(), StatusCode::kResourceExhausted);
  EXPECT_TRUE(rig_->Upload(kAda, AnyCloud(18)).ok());
  EXPECT_TRUE(rig_->Upload(kBob, AnyCloud(20)).ok());
}

TEST_P(Contract, DeletingTheLastJobOfACloudFreesEverything) {
  const std::string done = rig_->Submit();
  Work();
  const std::string running = rig_->Submit();
  Work(2);
  ASSERT_EQ(server::DeleteJob(store(), {}, done), absl::OkStatus());
  EXPECT_EQ(Work(1), 1);
  ASSERT_EQ(server::DeleteJob(store(), {}, running), absl::OkStatus());
  EXPECT_EQ(rig_->CountAllRows(), 0);
  EXPECT_EQ(server::DeleteJob(store(), {}, done).code(), StatusCode::kNotFound);
}

TEST_P(Contract, DeletingAJobKeepsACloudThatWasUploadedAgain) {
  const std::string old = rig_->Submit();
  rig_->now += absl::Seconds(1);
  const v1::SubmitJobRequest request = rig_->Request({});
  ASSERT_EQ(server::DeleteJob(store(), {}, old), absl::OkStatus());
  EXPECT_TRUE(server::SubmitJob(store(), {}, request).ok());
}

TEST_P(Contract, RetentionRemovesOnlyWhatIsOldAndUnused) {
  rig_->Restart({.retention = absl::Hours(24)});
  const std::string ended = rig_->Submit({}, kAda);
  Work();
  const std::string queued = rig_->Submit({}, kBob);
  ASSERT_TRUE(rig_->Upload(kAda, AnyCloud(9)).ok());
  const auto clouds_after = [this](absl::Duration wait) {
    rig_->now += wait;
    EXPECT_EQ(server::RemoveOldData(store()), absl::OkStatus());
    return rig_->CountRows("SELECT COUNT(*) FROM clouds");
  };
  EXPECT_EQ(clouds_after(absl::Minutes(59)), 3);
  EXPECT_EQ(clouds_after(absl::Hours(23)), 2);
  EXPECT_EQ(rig_->Job(ended).state(), v1::Job::SUCCEEDED);
  EXPECT_EQ(clouds_after(absl::Hours(1)), 1);
  EXPECT_EQ(server::GetJob(store(), kAda, ended).status().code(), StatusCode::kNotFound);
  EXPECT_EQ(rig_->Job(queued).state(), v1::Job::QUEUED);
}

TEST_P(Contract, AJobGoesOnAfterTheStoreIsReopened) {
  const std::string job = rig_->Submit();
  Work(5);
  const v1::Task held = Lease("w");
  rig_.reset();
  rig_ = std::make_unique<Rig>(Connect());
  EXPECT_EQ(Finish(held), absl::OkStatus());
  Work();
  EXPECT_EQ(DigestOf(rig_->Result(job)), DigestEngine().ExpectedDigest({}, AnyCloud()));
}

TEST_P(Contract, ABlobIsReplacedWholeByALongerOrAShorterOne) {
  char letter = 'a';
  for (const size_t size : {size_t{5}, 2 * kChunkBytes + 1, kChunkBytes, size_t{0}}) {
    const std::string data(size, letter++);
    const auto replace = [&data](server::Ledger& ledger) {
      server::PutBlob(ledger.sql, {"holder", "name"}, data);
      return server::GetBlob(ledger.sql, {"holder", "name"}) == data;
    };
    EXPECT_TRUE(store().Compute<bool>(server::Access::kWrite, replace).value()) << size;
  }
}

TEST_P(Contract, ATransactionThatThrowsChangesNothing) {
  rig_->Submit();
  const auto run_out_of_memory = [](server::Ledger& ledger) -> absl::Status {
    ledger.sql.Number("DELETE FROM jobs RETURNING 1");
    throw std::bad_alloc();
  };
  EXPECT_THROW(store().Transact(server::Access::kWrite, run_out_of_memory).IgnoreError(),
               std::bad_alloc);
  EXPECT_EQ(server::Sweep(store()), absl::OkStatus());
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM jobs"), 1);
}

TEST_P(Contract, TheJobsInAStoreOfTheFirstVersionGoOn) {
  const std::string ended = rig_->Submit({}, {"eve"});
  Work();
  const std::string running = rig_->Submit({}, kAda);
  Work(5);
  const v1::Task held = Lease("w");
  const std::string queued[] = {rig_->Submit({}, kAda), rig_->Submit({}, kBob)};
  const auto undo_migrations = [](server::Ledger& ledger) {
    ledger.sql.Execute("DROP TABLE owners");
    for (const char* statement :
         {"DROP INDEX jobs_by_turn", "DROP INDEX jobs_by_batch", "DROP INDEX jobs_to_read",
          "ALTER TABLE jobs DROP COLUMN batch", "ALTER TABLE jobs DROP COLUMN priority",
          "ALTER TABLE jobs DROP COLUMN tolerance_missed"}) {
      ledger.sql.Execute(statement);
    }
    ledger.sql.Execute(
        "CREATE INDEX jobs_by_turn ON jobs (running, (share / 500000), serial) WHERE ready > 0");
    ledger.sql.Execute("UPDATE skerry_store SET version = 1");
    return absl::OkStatus();
  };
  ASSERT_EQ(store().Transact(server::Access::kWrite, undo_migrations), absl::OkStatus());
  rig_.reset();

  rig_ = std::make_unique<Rig>(Connect());
  EXPECT_EQ(Finish(held), absl::OkStatus());
  Work();
  for (const std::string& job : {ended, running, queued[0], queued[1]}) {
    EXPECT_EQ(DigestOf(rig_->Result(job)), DigestEngine().ExpectedDigest({}, AnyCloud()));
  }
  EXPECT_EQ(rig_->CountRows("SELECT COUNT(*) FROM owners"), 0);
}

TEST_P(Contract, AMigrationIsAllOrNothingAndShutsOutOlderCoordinators) {
  const std::string job = rig_->Submit();
  rig_.reset();
  std::vector<server::Migration> later(server::Migrations().begin(), server::Migrations().end());
  later.push_back({"ALTER TABLE jobs ADD COLUMN colour TEXT", "UPDATE nowhere SET x = 1"});
  EXPECT_EQ(server::Migrate(*Connect(), later).code(), StatusCode::kUnavailable);

  std::unique_ptr<server::Database> database = Connect();
  server::Database& shared = *database;
  rig_ = std::make_unique<Rig>(std::move(database));
  later.back().pop_back();
  ASSERT_EQ(server::Migrate(shared, later), absl::OkStatus());
  EXPECT_EQ(rig_->Job(job).state(), v1::Job::QUEUED);
  EXPECT_THAT(server::Sweep(store()).ToString(), HasSubstr("newer"));
  EXPECT_EQ(server::Migrate(shared).code(), StatusCode::kFailedPrecondition);
}

}  // namespace
}  // namespace skerry::testing
