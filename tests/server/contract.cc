#include "tests/server/contract.h"

#include <cstdio>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "proto/digest.h"
#include "server/store/postgres.h"
#include "server/store/sqlite.h"

namespace skerry::testing {
namespace {

std::string RunPostgresScript(const std::string& arguments) {
  FILE* pipe = popen(("'" POSTGRES_SCRIPT "' " + arguments).c_str(), "r");
  char line[256] = {};
  if (std::fgets(line, sizeof line, pipe) == nullptr) line[0] = 0;
  EXPECT_EQ(pclose(pipe), 0) << "postgres " << arguments;
  return std::string(absl::StripAsciiWhitespace(line));
}

// Started when first needed. Each test gets a schema of its own in it.
class ThrowawayPostgres : public ::testing::Environment {
 public:
  std::string NewUri() {
    if (folder_.empty()) folder_ = RunPostgresScript("create");
    if (folder_.empty()) throw std::runtime_error("PostgreSQL did not start.");
    const std::string schema = "test_" + RandomHex(4);
    const std::string create = "CREATE SCHEMA " + schema;
    std::string uri =
        "postgresql://skerry@/postgres?host=" + folder_ + "&options=-csearch_path%3D" + schema;
    const auto body = [&create](server::Transaction& sql) {
      sql.Execute(create.c_str());
      return absl::OkStatus();
    };
    EXPECT_EQ(server::OpenPostgres(uri).value()->Transact(server::Access::kWrite, body),
              absl::OkStatus());
    return uri;
  }

  void TearDown() override {
    if (!folder_.empty()) RunPostgresScript("remove " + std::exchange(folder_, ""));
  }

 private:
  std::string folder_;
};

auto* const postgres =
    static_cast<ThrowawayPostgres*>(::testing::AddGlobalTestEnvironment(new ThrowawayPostgres));

}  // namespace

Contract::Contract()
    : location_(GetParam() == "postgres" ? postgres->NewUri()
                                         : ::testing::TempDir() + RandomHex(8) + ".db"),
      rig_(std::make_unique<Rig>(Connect())) {}

Contract::~Contract() {
  rig_.reset();
  if (GetParam() == "sqlite") std::filesystem::remove(location_);
}

std::unique_ptr<server::Database> Contract::Connect() const {
  const auto open = GetParam() == "postgres" ? server::OpenPostgres : server::OpenSqlite;
  return open(location_, absl::Minutes(5)).value();
}

v1::Task Contract::Lease(const std::string& worker, const std::string& fingerprint) {
  const auto response = server::LeaseTask(store(), MakeWorker(worker, fingerprint)).value();
  EXPECT_TRUE(response.has_task()) << worker;
  return response.task();
}

bool Contract::Idles(const std::string& worker, const std::string& fingerprint) {
  return !server::LeaseTask(store(), MakeWorker(worker, fingerprint)).value().has_task();
}

absl::Status Contract::Finish(const v1::Task& task, const std::string& fingerprint) {
  const absl::StatusOr<Answer> answer = rig_->Solve(task, fingerprint);
  return answer.ok() ? server::CompleteTask(store(), *answer).status() : answer.status();
}

int Contract::Work(int most, const std::string& worker, const std::string& fingerprint) {
  int count = 0;
  for (; count < most; ++count) {
    const auto response = server::LeaseTask(store(), MakeWorker(worker, fingerprint)).value();
    if (!response.has_task()) break;
    EXPECT_EQ(Finish(response.task(), fingerprint), absl::OkStatus());
  }
  return count;
}

v1::HeartbeatResponse Contract::Beat(const v1::Worker& worker, const std::vector<v1::Lease>& leases,
                                     bool leaving) {
  v1::HeartbeatRequest request;
  *request.mutable_worker() = worker;
  request.mutable_leases()->Add(leases.begin(), leases.end());
  request.set_leaving(leaving);
  return server::Heartbeat(store(), request).value();
}

void Contract::Pass(int seconds, const std::vector<v1::Worker>& alive) {
  EXPECT_EQ(server::Sweep(store()), absl::OkStatus());
  for (; seconds > 0; seconds -= 2) {
    rig_->now += absl::Seconds(2);
    for (const v1::Worker& worker : alive) Beat(worker);
    EXPECT_EQ(server::Sweep(store()), absl::OkStatus());
  }
}

INSTANTIATE_TEST_SUITE_P(Stores, Contract, ::testing::Values("sqlite", "postgres"),
                         [](const auto& info) { return info.param; });

}  // namespace skerry::testing
