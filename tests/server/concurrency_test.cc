#include <gtest/gtest.h>

#include <thread>

#include "tests/server/contract.h"

namespace skerry::testing {
namespace {

using server::Access;
using server::Transaction;

// Writes a row, and then keeps it, refuses or throws. Returns whether the caller heard just that.
bool WriteAndEnd(server::Database& database, int row) {
  const auto body = [row](Transaction& sql) {
    sql.Execute("INSERT INTO tally VALUES ($1)", row);
    std::this_thread::yield();  // So that others queue up behind it.
    if (row % 3 == 2) throw std::runtime_error(std::to_string(row));
    return row % 3 == 0 ? absl::OkStatus() : absl::AbortedError(std::to_string(row));
  };
  try {
    const absl::Status status =
        database.Transact(row % 5 == 0 ? Access::kDurableWrite : Access::kWrite, body);
    return row % 3 == 0 ? status.ok() : row % 3 == 1 && status.message() == std::to_string(row);
  } catch (const std::runtime_error& error) {
    return row % 3 == 2 && error.what() == std::to_string(row);
  }
}

int64_t Count(server::Database& database, const char* query) {
  int64_t count = -1;
  const auto body = [&](Transaction& sql) {
    count = sql.Number(query);
    return absl::OkStatus();
  };
  EXPECT_EQ(database.Transact(Access::kRead, body), absl::OkStatus());
  return count;
}

TEST_P(Contract, WritesThatWaitTogetherStillSucceedOrFailAlone) {
  constexpr int kThreads = 10;
  constexpr int kRows = 120;
  rig_.reset();
  const auto database = Connect();
  const auto create = [](Transaction& sql) {
    sql.Execute("CREATE TABLE tally (n BIGINT)");
    return absl::OkStatus();
  };
  ASSERT_EQ(database->Transact(Access::kWrite, create), absl::OkStatus());
  std::vector<std::jthread> threads(kThreads);
  for (int first = 0; first < kThreads; ++first) {
    threads[first] = std::jthread([&database, first] {
      for (int row = first; row < kRows; row += kThreads) {
        EXPECT_TRUE(WriteAndEnd(*database, row)) << row;
        if (row % 4 != 0) continue;
        EXPECT_EQ(Count(*database, "SELECT COUNT(*) FROM tally WHERE n % 3 <> 0"), 0);
      }
    });
  }
  threads.clear();
  EXPECT_EQ(Count(*database, "SELECT COUNT(*) FROM tally"), kRows / 3);
  EXPECT_EQ(Count(*database, "SELECT COUNT(DISTINCT n) FROM tally WHERE n % 3 = 0"), kRows / 3);
}

}  // namespace
}  // namespace skerry::testing
