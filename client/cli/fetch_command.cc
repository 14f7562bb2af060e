#include <filesystem>
#include <map>
#include <memory>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/export_options.h"
#include "client/cli/files.h"
#include "client/cli/help.h"
#include "client/cli/job_selection.h"
#include "client/cli/layout.h"
#include "client/cli/parsers.h"
#include "client/cli/remote_command.h"
#include "core/base/status_macros.h"

namespace skerry::cli {
namespace {

std::string NameOrId(const v1::Job& job) {
  return Stem(job.name()).empty() ? job.id() : job.name();
}

// A device such as /dev/stdout holds no earlier output.
bool IsWritten(const std::string& output) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(output, ignored);
}

class FetchCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"result",
            "Fetch jobs' results",
            "It prints the summary and writes the outputs as `fit` would have. A job must have "
            "succeeded: `skerry watch` waits for that. Of a batch or several jobs, it leaves the "
            "outputs that are already there, so it can be repeated as more jobs end. --json is the "
            "same as -o -.",
            {R"(skerry result "$id")", R"(skerry result "$id" -o scan.step --pick knee)",
             "skerry result monday -o 'scans/{}.iges'"},
            JobStatuses()};
  }

 private:
  std::vector<Option> OwnOptions() override {
    std::vector<Option> options = selection_.AsOptions();
    std::ranges::move(
        options_.AsOptions(absl::StrCat("Where to write; repeatable. ", kOutputFormatsHelp,
                                        " the stem of the job's name"),
                           kDefaultOutput),
        std::back_inserter(options));
    options.push_back({"--overwrite", "", "Of several jobs, also write the outputs that exist",
                       SetFlag(overwrite_)});
    return options;
  }

  absl::StatusOr<Exit> Talk(Session& session) override {
    const ScopedTaskHost host(&options_.threads);
    std::vector<std::string>& outputs = options_.outputs;
    if (json() && std::ranges::count(outputs, kStandardStream) == 0) {
      outputs.emplace_back(kStandardStream);
    }
    if (outputs.empty()) outputs = {kDefaultOutput};
    SKERRY_ASSIGN_OR_RETURN(const SelectedJobs selected, selection_.Resolve(session));
    if (selected.single) return Fetch(session, selected.jobs[0], outputs);
    if (selected.jobs.size() > 1) SKERRY_RETURN_IF_ERROR(CheckForSeveral());
    return Collect(session, selected);
  }

  absl::Status CheckForSeveral() const {
    for (const std::string& output : options_.outputs) {
      if (absl::StrContains(output, "{}")) continue;
      return absl::InvalidArgumentError(
          absl::StrCat("Several jobs cannot share -o ", output,
                       ". Put {} in it, which stands for each one's stem."));
    }
    if (options_.points.empty()) return absl::OkStatus();
    return absl::InvalidArgumentError("--points belongs to one job. Name that job by its id.");
  }

  absl::StatusOr<Exit> Collect(Session& session, const SelectedJobs& selected) const {
    std::map<std::string, int> stems;
    for (const v1::Job& job : selected.named) ++stems[Stem(NameOrId(job))];
    // An output without {} is one job's alone, and may be left from any other.
    const auto is_there = [&](const std::string& pattern, const std::string& output) {
      return !overwrite_ && pattern != output && IsWritten(output);
    };
    Exit exit = Exit::kDone;
    int fetched = 0;
    int skipped = 0;
    int pending = 0;
    for (const v1::Job& job : selected.jobs) {
      if (!job.has_end_time()) {
        ++pending;
        continue;
      }
      std::string stem = Stem(NameOrId(job));
      if (stems[stem] > 1) absl::StrAppend(&stem, "-", job.id());
      std::vector<std::string> missing;
      for (const std::string& pattern : options_.outputs) {
        const std::string output = absl::StrReplaceAll(pattern, {{"{}", stem}});
        if (!is_there(pattern, output)) missing.push_back(output);
      }
      if (missing.empty() && JobOutcome(job).ok()) {
        ++skipped;
        if (job.tolerance_missed()) exit = Worse(exit, Exit::kToleranceMissed);
        continue;
      }
      const absl::StatusOr<Exit> own = Fetch(session, job, missing);
      exit = Worse(exit, own.ok() ? *own : Report(About(NameOrId(job), own.status())));
      if (!ConcernsOneJob(own.status())) return exit;
      fetched += own.ok() ? 1 : 0;
    }
    Notice(absl::StrCat("Fetched ", fetched, " of ", Counted(selected.jobs.size(), "job"), "."));
    if (skipped > 0) {
      Notice(absl::StrCat("Skipped ", skipped, " whose outputs exist. --overwrite replaces them."));
    }
    if (pending == 0) return exit;
    Notice(absl::StrCat(pending, " still to end. `skerry watch` waits for them."));
    return Exit::kFailed;
  }

  absl::StatusOr<Exit> Fetch(Session& session, const v1::Job& job,
                             std::vector<std::string> outputs) const {
    SKERRY_RETURN_IF_ERROR(JobOutcome(job));
    SKERRY_ASSIGN_OR_RETURN(v1::Result message, session.Fetch(job.id()));
    const std::string name = NameOrId(job);
    message.mutable_source()->set_name(name);
    SKERRY_ASSIGN_OR_RETURN(Answer answer, Answer::Fetched(std::move(message)));
    ExportOptions own = options_;
    own.outputs = std::move(outputs);
    SKERRY_ASSIGN_OR_RETURN(const std::optional<Points> cloud, own.Prepare(answer, name));
    return answer.Deliver(own.outputs, cloud ? &*cloud : nullptr);
  }

  JobSelection selection_;
  ExportOptions options_;
  bool overwrite_ = false;
};

}  // namespace

void AddFetchCommand(Commands& commands) { commands.push_back(std::make_unique<FetchCommand>()); }

}  // namespace skerry::cli
