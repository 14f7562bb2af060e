#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/job_selection.h"
#include "client/cli/job_tables.h"
#include "client/cli/layout.h"
#include "client/cli/progress.h"
#include "client/cli/remote_command.h"
#include "core/base/status_macros.h"
#include "proto/mapping/json.h"

namespace skerry::cli {
namespace {

// Does one thing to each selected job, and prints the jobs as that leaves them.
class EachJobCommand : public RemoteCommand {
 protected:
  virtual bool Applies(const v1::Job& /*job*/) const { return true; }
  virtual absl::StatusOr<v1::Job> Handle(Session& session, const v1::Job& job) = 0;

  virtual Exit Conclude(const v1::ListJobsResponse& handled, bool single) {
    if (single) {
      return Report(Print(json() ? PrintJson(handled.jobs(0)) : FormatJob(handled.jobs(0))));
    }
    Notice(CountStates(handled));
    return Report(Print(json() ? PrintJson(handled) : FormatJobs(handled)));
  }

  const JobSelection& selection() const { return selection_; }
  // "3/40 ", or nothing for one job.
  const std::string& place() const { return place_; }

 private:
  std::vector<Option> OwnOptions() final { return selection_.AsOptions(); }

  absl::StatusOr<Exit> Talk(Session& session) final {
    SKERRY_ASSIGN_OR_RETURN(SelectedJobs selected, selection_.Resolve(session));
    std::erase_if(selected.jobs, [this](const v1::Job& job) { return !Applies(job); });
    v1::ListJobsResponse handled;
    Exit exit = Exit::kDone;
    for (size_t index = 0; index < selected.jobs.size(); ++index) {
      if (!selected.single) place_ = absl::StrCat(index + 1, "/", selected.jobs.size(), " ");
      absl::StatusOr<v1::Job> job = Handle(session, selected.jobs[index]);
      if (job.ok()) {
        *handled.add_jobs() = *std::move(job);
        continue;
      }
      if (selected.single) return job.status();
      exit = Worse(exit, Report(job.status()));
      if (!ConcernsOneJob(job.status())) break;
    }
    return Worse(exit, Conclude(handled, selected.single));
  }

  JobSelection selection_;
  std::string place_;
};

class JobCallCommand final : public EachJobCommand {
 public:
  using Call = absl::StatusOr<v1::Job> (Session::*)(const std::string&);

  // With no `call`, it only shows the jobs.
  JobCallCommand(std::string name, std::string summary, Call call)
      : name_(std::move(name)), summary_(std::move(summary)), call_(call) {}

  Help Describe() const override {
    return {
        name_, summary_, "", {"skerry " + name_ + " \"$id\""}, {"Done.", kUnreachable, kNoSuchJob}};
  }

 private:
  absl::StatusOr<v1::Job> Handle(Session& session, const v1::Job& job) override {
    if (call_ == nullptr || job.has_end_time()) return job;
    return (session.*call_)(job.id());
  }

  const std::string name_;
  const std::string summary_;
  const Call call_;
};

class WatchCommand final : public EachJobCommand {
 public:
  Help Describe() const override {
    return {"watch",
            "Wait for jobs to end, and show their progress",
            "With --json, each change is one line. Ctrl-C leaves the jobs running.",
            {R"(id=$(skerry fit scan.ply --server cluster:7611 --detach))",
             R"(skerry watch "$id" --server cluster:7611)",
             "skerry fit scans/*.ply --server cluster:7611 --detach --name monday",
             "skerry watch monday --server cluster:7611"},
            {"Every job has succeeded, even if it missed its tolerance.",
             "A job failed or was cancelled, or the coordinator does not answer.",
             "The call or a job's input is wrong, or there is no such job or batch."}};
  }

 private:
  absl::StatusOr<v1::Job> Handle(Session& session, const v1::Job& job) override {
    const auto print_line = [this](const v1::Job& now) {
      printed_.Update(Print(PrintJson(now, JsonLayout::kOneLine)));
    };
    if (job.has_end_time()) {
      if (json()) print_line(job);
      return job;
    }
    return json() ? session.Watch(job.id(), print_line)
                  : WatchWithProgress(session, job.id(), place());
  }

  Exit Conclude(const v1::ListJobsResponse& ended, bool single) override {
    Exit exit = json() ? Report(printed_) : EachJobCommand::Conclude(ended, single);
    for (const v1::Job& job : ended.jobs()) {
      exit = Worse(exit, Report(single ? JobOutcome(job) : About(job.name(), JobOutcome(job))));
    }
    return exit;
  }

  absl::Status printed_;
};

class RetryCommand final : public EachJobCommand {
 public:
  Help Describe() const override {
    return {"retry",
            "Run failed jobs again",
            "Each is replaced by a new job with the same points, options, batch and priority. A "
            "cancelled job is retried only if its id or --state says so.",
            {"skerry retry monday", "skerry retry monday --state failed,cancelled"},
            {"Done.",
             "A job that was named has neither failed nor been cancelled, a quota is used up, or "
             "the coordinator does not answer.",
             kNoSuchJob}};
  }

 private:
  bool Applies(const v1::Job& job) const override {
    return job.state() == v1::Job::FAILED || !selection().filters().states().empty() ||
           selection().HasArgumentFor(job);
  }

  absl::StatusOr<v1::Job> Handle(Session& session, const v1::Job& job) override {
    return session.Retry(job.id());
  }
};

class DeleteCommand final : public EachJobCommand {
 public:
  Help Describe() const override {
    return {"delete",
            "Remove jobs and their results for good",
            "",
            {R"sh(skerry delete "$(skerry fit scan.ply --detach)")sh",
             "skerry delete monday --state cancelled"},
            {"Done.", kUnreachable, kNoSuchJob}};
  }

 private:
  absl::StatusOr<v1::Job> Handle(Session& session, const v1::Job& job) override {
    SKERRY_RETURN_IF_ERROR(session.Delete(job.id()));
    return job;
  }

  Exit Conclude(const v1::ListJobsResponse& deleted, bool single) override {
    if (!single) Notice("Deleted " + Counted(deleted.jobs_size(), "job") + ".");
    std::string lines;
    for (const v1::Job& job : deleted.jobs()) absl::StrAppend(&lines, "Deleted ", job.id(), ".\n");
    return Report(Print(json() ? PrintJson(v1::DeleteJobResponse()) : lines));
  }
};

}  // namespace

void AddJobCommands(Commands& commands) {
  commands.push_back(std::make_unique<JobCallCommand>("status", "Show jobs", nullptr));
  commands.push_back(std::make_unique<WatchCommand>());
  commands.push_back(std::make_unique<JobCallCommand>(
      "stop", "End jobs' searches with the best front so far", &Session::Stop));
  commands.push_back(
      std::make_unique<JobCallCommand>("cancel", "End jobs with no result", &Session::Cancel));
  commands.push_back(std::make_unique<RetryCommand>());
  commands.push_back(std::make_unique<DeleteCommand>());
}

}  // namespace skerry::cli
