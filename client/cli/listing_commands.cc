#include <memory>

#include "client/cli/job_selection.h"
#include "client/cli/job_tables.h"
#include "client/cli/parsers.h"
#include "client/cli/remote_command.h"
#include "core/base/status_macros.h"
#include "proto/mapping/json.h"

namespace skerry::cli {
namespace {

std::vector<std::string> ListingStatuses() { return {"Done.", kUnreachable, "The call is wrong."}; }

class JobsCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"jobs",
            "List a coordinator's jobs, newest first",
            "",
            {"skerry jobs --limit 5", "skerry jobs --state queued,running --name scan",
             "skerry jobs --server cluster:7611 --json"},
            {"Done.", kUnreachable, kNoSuchJob}};
  }

 private:
  std::vector<Option> OwnOptions() override {
    std::vector<Option> options = selection_.AsOptions();
    options.push_back({"--limit", "N", "List at most N; 0 lists all", SetWhole(limit_, 0),
                       "100, or all that are named"});
    return options;
  }

  absl::StatusOr<Exit> Talk(Session& session) override {
    constexpr int kUsualLimit = 100;
    v1::ListJobsResponse list;
    bool cut = false;
    if (selection_.has_arguments()) {
      SKERRY_ASSIGN_OR_RETURN(SelectedJobs selected, selection_.Resolve(session));
      std::vector<v1::Job>& jobs = selected.jobs;
      std::ranges::stable_sort(jobs, {}, [](const v1::Job& job) {
        return std::pair(job.create_time().seconds(), job.create_time().nanos());
      });
      const size_t limit = limit_.value_or(0);
      cut = limit > 0 && limit < jobs.size();
      list.mutable_jobs()->Add(jobs.rbegin(), cut ? jobs.rbegin() + limit : jobs.rend());
    } else {
      SKERRY_ASSIGN_OR_RETURN(list,
                              session.Jobs(selection_.filters(), limit_.value_or(kUsualLimit)));
      cut = !list.next_page_token().empty();
    }
    const Exit exit = Report(Print(json() ? PrintJson(list) : FormatJobs(list)));
    if (cut) Notice("There are older jobs. --limit 0 lists all.");
    return exit;
  }

  JobSelection selection_;
  std::optional<int> limit_;
};

class WorkersCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"workers",
            "List a coordinator's workers, and why any is idle",
            "",
            {"skerry workers --server cluster:7611"},
            ListingStatuses()};
  }

 private:
  absl::StatusOr<Exit> Talk(Session& session) override {
    SKERRY_ASSIGN_OR_RETURN(const v1::ListWorkersResponse list, session.Workers());
    return Report(Print(json() ? PrintJson(list) : FormatWorkers(list)));
  }
};

class UsageCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"usage",
            "Show what you have on a coordinator, and your quotas",
            "An admin sees every user.",
            {"skerry usage --server cluster:7611"},
            ListingStatuses()};
  }

 private:
  absl::StatusOr<Exit> Talk(Session& session) override {
    SKERRY_ASSIGN_OR_RETURN(const v1::GetUsageResponse usage, session.Usage());
    return Report(Print(json() ? PrintJson(usage) : FormatUsage(usage)));
  }
};

}  // namespace

void AddListingCommands(Commands& commands) {
  commands.push_back(std::make_unique<JobsCommand>());
  commands.push_back(std::make_unique<WorkersCommand>());
  commands.push_back(std::make_unique<UsageCommand>());
}

}  // namespace skerry::cli
