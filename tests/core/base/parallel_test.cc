#include "core/base/parallel.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <atomic>
#include <latch>
#include <mutex>
#include <new>
#include <set>
#include <thread>
#include <vector>

namespace skerry {
namespace {

struct LendingHost final : TaskHost {
  int Threads() const override { return threads; }
  bool Cancelled() const override { return cancelled; }

  std::atomic<int> threads = 1;
  std::atomic<bool> cancelled = false;
};

TEST(ParallelTest, VisitsEachIndexOnceWhenCoresComeFreeMidway) {
  LendingHost host;
  const ScopedTaskHost scope(&host);
  std::vector<int> visits(1003);
  ParallelChunks(1003, 10, [&](int begin, int end) {
    if (begin == 200) host.threads = 3;
    ParallelFor(end - begin, [&](int offset) { ++visits[begin + offset]; });
  });
  EXPECT_EQ(visits, std::vector<int>(1003, 1));
}

TEST(ParallelTest, RunningOutOfMemoryOnAnyThreadReachesTheCaller) {
  LendingHost host;
  host.threads = 4;
  const ScopedTaskHost scope(&host);
  EXPECT_THROW(ParallelFor(100, [](int /*index*/) { throw std::bad_alloc(); }), std::bad_alloc);
}

TEST(ParallelTest, EveryThreadSeesTheCancellation) {
  LendingHost host;
  host.threads = 4;
  host.cancelled = true;
  std::vector<int> seen(100);
  {
    const ScopedTaskHost scope(&host);
    ParallelFor(100, [&](int index) { seen[index] = TaskCancelled() ? 1 : 0; });
  }
  EXPECT_EQ(seen, std::vector<int>(100, 1));
  EXPECT_FALSE(TaskCancelled());
}

TEST(ParallelTest, LoopsOnDifferentThreadsShareTheirHelpers) {
  constexpr int kThreads = 4;
  LendingHost host;
  host.threads = kThreads;
  std::mutex mutex;
  std::set<pid_t> helpers;
  for (int caller = 0; caller < 3; ++caller) {
    std::thread([&] {
      const pid_t own = gettid();
      const ScopedTaskHost scope(&host);
      std::latch all_begun(kThreads);
      ParallelFor(kThreads, [&](int /*index*/) {
        all_begun.arrive_and_wait();
        const std::lock_guard lock(mutex);
        if (gettid() != own) helpers.insert(gettid());
      });
    }).join();
  }
  EXPECT_EQ(helpers.size(), kThreads - 1);
}

}  // namespace
}  // namespace skerry
