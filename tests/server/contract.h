// The fixture of the contract suite, whose every test runs on SQLite and on PostgreSQL.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "server/jobs.h"
#include "server/tasks.h"
#include "server/upkeep.h"
#include "server/workers.h"
#include "tests/server/support/rig.h"

namespace skerry::testing {

using absl::StatusCode;
using ::testing::HasSubstr;

inline const server::Caller kAda{"ada"};
inline const server::Caller kBob{"bob"};

class Contract : public ::testing::TestWithParam<std::string> {
 protected:
  Contract();
  ~Contract() override;

  // Another connection to the test's own database. On SQLite, close the others first.
  std::unique_ptr<server::Database> Connect() const;

  server::Store& store() { return rig_->store(); }

  // Lease expects a task; Idles says whether the worker gets none.
  v1::Task Lease(const std::string& worker, const std::string& fingerprint = "one");
  bool Idles(const std::string& worker, const std::string& fingerprint = "one");
  absl::Status Finish(const v1::Task& task, const std::string& fingerprint = "one");
  // Runs ready tasks, up to `most`, and returns how many.
  int Work(int most = 1000, const std::string& worker = "w",
           const std::string& fingerprint = "one");
  v1::HeartbeatResponse Beat(const v1::Worker& worker, const std::vector<v1::Lease>& leases = {},
                             bool leaving = false);
  // Lets time pass, with a sweep and a heartbeat of each of `alive` every two seconds.
  void Pass(int seconds, const std::vector<v1::Worker>& alive = {});

  const std::string location_;
  std::unique_ptr<Rig> rig_;
};

}  // namespace skerry::testing
