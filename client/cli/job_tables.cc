#include "client/cli/job_tables.h"

#include <algorithm>
#include <map>
#include <utility>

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

std::string ByteSize(int64_t bytes) {
  double size = bytes;
  const char* unit = "B";
  for (const char* larger : {"KiB", "MiB", "GiB", "TiB"}) {
    if (size < 1024) break;
    size /= 1024;
    unit = larger;
  }
  return absl::StrFormat("%.4g %s", size, unit);
}

}  // namespace

std::string FormatJob(const v1::Job& job) {
  TextRows rows = {{"id", job.id()}, {"name", OrDash(job.name())}, {"state", DescribeState(job)}};
  if (!job.owner().empty()) rows.push_back({"owner", job.owner()});
  if (!job.batch().empty()) rows.push_back({"batch", job.batch()});
  if (job.priority() != 0) rows.push_back({"priority", std::to_string(job.priority())});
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
  // Each appears only where it says something, and before the name, which may hold spaces.
  const auto add_column = [&](const char* title, const auto& cell_of, const std::string& usual) {
    const auto differs = [&](const v1::Job& job) { return cell_of(job) != usual; };
    if (std::ranges::none_of(list.jobs(), differs)) return;
    for (size_t row = 0; row < rows.size(); ++row) {
      rows[row].insert(rows[row].end() - 1, row == 0 ? title : cell_of(list.jobs(row - 1)));
    }
  };
  add_column(
      "PRIORITY", [](const v1::Job& job) { return std::to_string(job.priority()); }, "0");
  add_column(
      "BATCH", [](const v1::Job& job) { return OrDash(job.batch()); }, "-");
  return FormatTable(rows, Align::kLeft);
}

std::string CountStates(const v1::ListJobsResponse& list) {
  std::map<std::string, int> counts;
  for (const v1::Job& job : list.jobs()) {
    ++counts[job.state() == v1::Job::RUNNING ? "running" : DescribeState(job)];
  }
  std::string text = Counted(list.jobs_size(), "job");
  const char* separator = ": ";
  for (const auto& [state, count] : counts) {
    absl::StrAppend(&text, std::exchange(separator, ", "), count, " ", state);
  }
  return text + ".";
}

std::string FormatUsage(const v1::GetUsageResponse& usage) {
  TextRows rows = {
      {"USER", "STORED", "QUOTA", "ACTIVE JOBS", "QUOTA", "ALL JOBS", "RUNNING TASKS"}};
  for (const v1::Usage& user : usage.users()) {
    rows.push_back({OrDash(user.owner()), ByteSize(user.stored_bytes()),
                    user.max_stored_bytes() > 0 ? ByteSize(user.max_stored_bytes()) : "none",
                    std::to_string(user.active_jobs()),
                    user.max_active_jobs() > 0 ? std::to_string(user.max_active_jobs()) : "none",
                    std::to_string(user.jobs()), std::to_string(user.running_tasks())});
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
