#pragma once

#include <string>

#include "proto/task.h"
#include "server/blobs.h"
#include "server/schedule.h"
#include "server/store.h"

namespace skerry::server {

inline BlobKey SettingsBlob(const std::string& job) { return {job, "settings"}; }
inline BlobKey SourceBlob(const std::string& job) { return {job, "source"}; }
inline BlobKey ResultBlob(const std::string& job) { return {job, "result"}; }

// Ends the job, unless it has ended, and drops its tasks and their data. For FAILED, `error` is the
// reason, and InvalidArgument blames the input.
void EndJob(Ledger& ledger, const std::string& job, v1::Job::State state,
            const absl::Status& error = absl::OkStatus());

inline absl::Status DamagedJob() {
  return absl::DataLossError("The job's data in the store is damaged. Submit it again.");
}

// Of a serialized Result.
bool MissesTolerance(const std::string& result);

// Brings the job's counts of ready and running tasks up to date, after any change to its tasks.
void RecountTasks(Ledger& ledger, const std::string& job);

// A job that has not ended, within one transaction. Each method leaves the store consistent.
class ActiveJob {
 public:
  // Drops all work on the job, if any, and queues its plan.
  static void Start(Ledger& ledger, const std::string& id);

  // NotFound if there is no such job, or it has ended.
  static absl::StatusOr<ActiveJob> Load(Ledger& ledger, const std::string& id);

  // Records a valid answer under a lease that is held, and queues the tasks that it makes ready.
  void Complete(const Answer& answer, const v1::Worker& worker);

  void StopSearch();

  const Schedule& schedule() const { return schedule_; }

 private:
  ActiveJob(Ledger& ledger, std::string id) : ledger_(ledger), id_(std::move(id)) {}

  bool ReadRow();
  void Advance(const Schedule::Step& step);
  void RecordHistory(const v1::CompleteTaskRequest::Outcome& outcome, const v1::Worker& worker);
  void Succeed(const std::string& result);

  Ledger& ledger_;
  std::string id_;
  Schedule schedule_;
  int round_ = 0;
  bool stopping_ = false;
  bool overdue_ = false;
  std::string fingerprint_;
  std::string owner_;
  int64_t share_ = 0;
  int64_t created_at_ = 0;
};

}  // namespace skerry::server
