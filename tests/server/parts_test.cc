// The coordinator's parts that need no store.

#include <gtest/gtest.h>

#include <latch>
#include <optional>
#include <sstream>
#include <thread>

#include "server/server.h"
#include "server/signals.h"
#include "server/store/disk.h"
#include "server/store/postgres.h"
#include "server/store/sqlite.h"

namespace skerry::server {
namespace {

TEST(ExposureTest, BeyondLoopbackNeedsTlsAndTokensOrInsecure) {
  const auto allowed = [](const std::string& host, const SecurityOptions& security) {
    return CheckExposure({.listen = host + ":7611", .security = security}).ok();
  };
  for (const char* host : {"127.0.0.1", "127.9.9.9", "localhost", "[::1]"}) {
    EXPECT_TRUE(allowed(host, {})) << host;
  }
  for (const char* host : {"0.0.0.0", "[::]", "192.0.2.1", "127.0.0.1.example.org"}) {
    EXPECT_FALSE(allowed(host, {})) << host;
    EXPECT_FALSE(allowed(host, {"cert", "key", "", "", false})) << host;
    EXPECT_FALSE(allowed(host, {"", "", "", "tokens", false})) << host;
    EXPECT_TRUE(allowed(host, {"cert", "key", "", "tokens", false})) << host;
    EXPECT_TRUE(allowed(host, {"", "", "", "", true})) << host;
  }
}

// Opening only parses the URI: nothing connects.
TEST(PostgresUriTest, APasswordThatWouldSpillIntoAnErrorIsRefusedUnquoted) {
  EXPECT_TRUE(OpenPostgres("postgresql://me:open%40sesame@localhost/skerry").ok());
  for (const std::string password : {"sesame%zz", "open@sesame", "sesame/sesame"}) {
    const absl::Status status =
        OpenPostgres("postgresql://me:" + password + "@localhost/skerry").status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << password;
    EXPECT_EQ(status.ToString().find("sesame"), std::string::npos);
  }
}

TEST(NetworkFileSystemTest, GoesByTheInnermostMount) {
  const auto type = [](const std::string& path) {
    std::istringstream mounts(
        "/dev/vda / ext4 rw 0 0\n"
        "filer:/home /home nfs4 rw 0 0\n"
        "tmpfs /home/ada/scratch tmpfs rw 0 0\n"
        "mds:/fs /our\\040data lustre rw 0 0\n");
    return NetworkFileSystem(path, mounts);
  };
  EXPECT_EQ(type("/home/ada/jobs.db"), "nfs4");
  EXPECT_EQ(type("/our data/jobs.db"), "lustre");
  EXPECT_EQ(type("/home/ada/scratch/jobs.db"), std::nullopt);
  EXPECT_EQ(type("/homestead/jobs.db"), std::nullopt);
}

TEST(SqliteTest, ACallBehindOneThatHangsGivesUp) {
  const auto database = OpenSqlite("", absl::Milliseconds(20)).value();
  std::latch begun(1);
  std::latch released(1);
  std::thread hung([&] {
    const auto hang = [&](Transaction& /*sql*/) {
      begun.count_down();
      released.wait();
      return absl::OkStatus();
    };
    EXPECT_TRUE(database->Transact(Access::kWrite, hang).ok());
  });
  begun.wait();
  const auto nothing = [](Transaction& /*sql*/) { return absl::OkStatus(); };
  EXPECT_TRUE(absl::IsUnavailable(database->Transact(Access::kRead, nothing)));
  released.count_down();
  hung.join();
  EXPECT_TRUE(database->Transact(Access::kRead, nothing).ok());
}

TEST(SignalsTest, ASignalReachesEachTeamAndIsPassedOnIfUnused) {
  Signals signals;
  std::optional<Signals::Listener> first(std::in_place, signals, "work", "one");
  Signals::Listener second(signals, "work", "one");
  Signals::Listener other_team(signals, "work", "two");
  Signals::Listener unrelated(signals, "job");
  signals.Send("work");
  EXPECT_EQ(other_team.Wait({}), Signals::kSignal);
  EXPECT_EQ(second.Wait({}), Signals::kTimeout);
  first.reset();
  EXPECT_EQ(second.Wait({}), Signals::kSignal);
  EXPECT_EQ(unrelated.Wait({}), Signals::kTimeout);
  signals.Close();
  EXPECT_EQ(unrelated.Wait(absl::Hours(1)), Signals::kClosed);
}

}  // namespace
}  // namespace skerry::server
