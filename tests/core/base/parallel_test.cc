#include "core/base/parallel.h"

#include <gtest/gtest.h>

#include <atomic>
#include <new>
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

}  // namespace
}  // namespace skerry
