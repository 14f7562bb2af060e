// How a worker spends its memory and its cores.

#include <gtest/gtest.h>

#include <fstream>
#include <map>

#include "proto/digest.h"
#include "worker/cache.h"
#include "worker/cpu_quota.h"
#include "worker/roster.h"

namespace skerry::worker {
namespace {

TEST(CacheTest, DropsTheLeastRecentlyUsedButKeepsTheNewest) {
  Cache<std::string> cache(10, [](const std::string& value) { return value.size(); });
  std::string loads;
  for (const std::string key :
       {"aaaa", "bbbb", "aaaa", "cccc", "aaaa", "bbbb", "xxxxxxxxxxxx", "xxxxxxxxxxxx", "aaaa"}) {
    const auto load = [&] {
      loads += key[0];
      return std::make_shared<const std::string>(key);
    };
    EXPECT_EQ(*cache.Get(key, load).value(), key);
  }
  EXPECT_EQ(loads, "abcbxa");
}

TEST(CacheTest, TriesAgainAfterAFailedLoad) {
  Cache<std::string> cache(10, [](const std::string& value) { return value.size(); });
  EXPECT_FALSE(cache.Get("a", [] { return absl::AbortedError(""); }).ok());
  EXPECT_TRUE(cache.Get("a", [] { return std::make_shared<const std::string>(); }).ok());
}

TEST(RosterTest, LendsIdleCoresAndRevokesOneLease) {
  Roster roster(8);
  v1::Task task;
  v1::Lease& lease = *task.mutable_lease();
  const Roster::Entry first(roster, task);
  EXPECT_EQ(first.Threads(), 8);
  {
    lease.set_index(1);
    const Roster::Entry second(roster, task);
    EXPECT_EQ(first.Threads(), 4);
    roster.Revoke(lease);
    EXPECT_TRUE(second.Cancelled());
  }
  EXPECT_EQ(first.Threads(), 8);
  EXPECT_FALSE(first.Cancelled());
}

TEST(RosterTest, ATaskIsOverdueOnceItsSecondsHaveRunOut) {
  Roster roster(1);
  v1::Task task;
  EXPECT_FALSE(Roster::Entry(roster, task).Overdue());
  task.set_seconds_left(3600);
  EXPECT_FALSE(Roster::Entry(roster, task).Overdue());
  task.set_seconds_left(0);
  const Roster::Entry late(roster, task);
  EXPECT_FALSE(late.was_overdue());
  EXPECT_TRUE(late.Overdue() && late.was_overdue() && !late.Cancelled());
}

std::optional<int> QuotaWith(const std::string& groups,
                             const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = ::testing::TempDir() + RandomHex(8);
  const auto write = [](const std::filesystem::path& path, const std::string& text) {
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write(root / "sys/fs/cgroup" / name, text);
  const std::optional<int> quota = CgroupCpuQuota(root);
  std::filesystem::remove_all(root);
  return quota;
}

TEST(CpuQuotaTest, ReadsBothVersionsOfControlGroupsAndTheirParents) {
  EXPECT_EQ(QuotaWith("0::/", {{"cpu.max", "max 100000"}}), std::nullopt);
  EXPECT_EQ(QuotaWith("0::/", {{"cpu.max", "150000 100000"}}), 2);
  EXPECT_EQ(QuotaWith("0::/pod/box",
                      {{"pod/cpu.max", "300000 100000"}, {"pod/box/cpu.max", "800000 100000"}}),
            3);
  for (const auto& [quota, cpus] : std::map<std::string, int>{{"-1", 0}, {"50000", 1}}) {
    EXPECT_EQ(QuotaWith("5:cpuset:/\n4:cpu,cpuacct:/outside/the/container",
                        {{"cpu,cpuacct/cpu.cfs_quota_us", quota},
                         {"cpu,cpuacct/cpu.cfs_period_us", "100000"}})
                  .value_or(0),
              cpus);
  }
}

}  // namespace
}  // namespace skerry::worker
