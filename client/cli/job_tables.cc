#include "client/cli/job_tables.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "client/cli/layout.h"
#include "client/cli/progress.h"

namespace skerry::cli {
namespace {

std::string LocalTime(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%d %H:%M:%S", absl::FromUnixSeconds(time.seconds()),
                          absl::LocalTimeZone());
}

std::string OrDash(const std::string& text) { return text.empty() ? "-" : text; }

}  // namespace

std::string FormatJob(const v1::Job& job) {
  TextRows rows = {{"id", job.id()}, {"name", OrDash(job.name())}, {"state", DescribeState(job)}};
  if (!job.owner().empty()) rows.push_back({"owner", job.owner()});
  rows.push_back({"cloud", absl::StrCat(Counted(job.cloud().point_count(), "point"), " in ",
                                        job.cloud().dimension(), " dimensions")});
  rows.push_back({"submitted", LocalTime(job.create_time())});
  if (job.has_start_time()) rows.push_back({"started", LocalTime(job.start_time())});
  if (job.has_end_time()) rows.push_back({"ended", LocalTime(job.end_time())});
  if (job.state() == v1::Job::RUNNING && job.progress().best_size() > 0) {
    rows.push_back({"so far", absl::StrFormat("error %.4g at size %d", job.progress().best_error(),
                                              job.progress().best_size())});
  }
  if (!job.waiting_reason().empty()) rows.push_back({"waiting", job.waiting_reason()});
  if (!job.error().empty()) rows.push_back({"error", job.error()});
  return FormatTable(rows, Align::kLeft);
}

std::string FormatJobs(const v1::ListJobsResponse& list) {
  TextRows rows = {{"ID", "STATE", "SUBMITTED", "POINTS", "OWNER", "NAME"}};
  for (const v1::Job& job : list.jobs()) {
    rows.push_back({job.id(), DescribeState(job), LocalTime(job.create_time()),
                    std::to_string(job.cloud().point_count()), OrDash(job.owner()),
                    OrDash(job.name())});
  }
  return FormatTable(rows, Align::kLeft);
}

std::string FormatWorkers(const v1::ListWorkersResponse& list) {
  TextRows rows = {{"NAME", "THREADS", "TASKS", "FINGERPRINT", "IDLE BECAUSE"}};
  for (const v1::Worker& worker : list.workers()) {
    rows.push_back({worker.name(), std::to_string(worker.threads()),
                    std::to_string(worker.running_tasks()), worker.fingerprint(),
                    OrDash(worker.idle_reason())});
  }
  return FormatTable(rows, Align::kLeft);
}

}  // namespace skerry::cli
