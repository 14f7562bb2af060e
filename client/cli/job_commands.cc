#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/export_options.h"
#include "client/cli/files.h"
#include "client/cli/help.h"
#include "client/cli/job_tables.h"
#include "client/cli/parsers.h"
#include "client/cli/progress.h"
#include "client/session/session.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/mapping/json.h"

namespace skerry::cli {
namespace {

// A command that talks to a coordinator.
class RemoteCommand : public Command {
 public:
  std::vector<OptionGroup> Options() final {
    std::vector<Option> options = OwnOptions();
    options.push_back(JsonOption(json_));
    options.push_back(ServerOption(server_, "The coordinator", kDefaultAddress));
    return {{"Options", options}};
  }

  SecurityOptions* Security() final { return &security_; }

  Exit Run() final {
    absl::StatusOr<Session> session =
        Session::Open({server_.empty() ? kDefaultAddress : server_, security_, 1, Notice});
    if (!session.ok()) return Report(session.status());
    const absl::StatusOr<Exit> exit = Talk(*session);
    return exit.ok() ? *exit : Report(exit.status());
  }

 protected:
  virtual std::vector<Option> OwnOptions() { return {}; }
  virtual absl::StatusOr<Exit> Talk(Session& session) = 0;

  bool json() const { return json_; }

 private:
  std::string server_;
  SecurityOptions security_;
  bool json_ = false;
};

Option JobArgument(std::string& id) {
  return {"ID", "ID", "The job, as `skerry jobs` and --detach print it", SetText(id)};
}

constexpr char kUnreachable[] = "The coordinator does not answer, or refuses the token.";
constexpr char kNoSuchJob[] = "The call is wrong, or there is no such job.";

std::vector<std::string> ListingStatuses() { return {"Done.", kUnreachable, "The call is wrong."}; }

class JobsCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"jobs",
            "List a coordinator's jobs, newest first",
            "",
            {"skerry jobs --limit 5", "skerry jobs --server cluster:7611 --json"},
            ListingStatuses()};
  }

 private:
  std::vector<Option> OwnOptions() override {
    return {{"--limit", "N", "List at most N; 0 lists all", SetWhole(limit_, 0),
             std::to_string(limit_)}};
  }

  absl::StatusOr<Exit> Talk(Session& session) override {
    SKERRY_ASSIGN_OR_RETURN(const v1::ListJobsResponse list, session.Jobs(limit_));
    const Exit exit = Report(Print(json() ? PrintJson(list) : FormatJobs(list)));
    if (!list.next_page_token().empty()) Notice("There are older jobs. --limit 0 lists all.");
    return exit;
  }

  int limit_ = 100;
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

// Makes one call about a job, and prints the job as the call leaves it.
class JobCallCommand final : public RemoteCommand {
 public:
  using Call = absl::StatusOr<v1::Job> (Session::*)(const std::string&);

  JobCallCommand(std::string name, std::string summary, Call call)
      : name_(std::move(name)), summary_(std::move(summary)), call_(call) {}

  Help Describe() const override {
    return {
        name_, summary_, "", {"skerry " + name_ + " \"$id\""}, {"Done.", kUnreachable, kNoSuchJob}};
  }

 private:
  std::vector<Option> OwnOptions() override { return {JobArgument(id_)}; }

  absl::StatusOr<Exit> Talk(Session& session) override {
    SKERRY_ASSIGN_OR_RETURN(const v1::Job job, (session.*call_)(id_));
    return Report(Print(json() ? PrintJson(job) : FormatJob(job)));
  }

  const std::string name_;
  const std::string summary_;
  const Call call_;
  std::string id_;
};

class WatchCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"watch",
            "Wait for a job to end, and show its progress",
            "With --json, each change is one line. Ctrl-C leaves the job running.",
            {R"(id=$(skerry fit scan.ply --server cluster:7611 --detach))",
             R"(skerry watch "$id" --server cluster:7611)"},
            {"The job has succeeded.",
             "The job failed or was cancelled, or the coordinator does not answer.",
             "The call or the job's input is wrong, or there is no such job."}};
  }

 private:
  std::vector<Option> OwnOptions() override { return {JobArgument(id_)}; }

  absl::StatusOr<Exit> Talk(Session& session) override {
    absl::Status printed;
    const auto print_line = [&printed](const v1::Job& job) {
      printed.Update(Print(PrintJson(job, JsonLayout::kOneLine)));
    };
    SKERRY_ASSIGN_OR_RETURN(const v1::Job job, json() ? session.Watch(id_, print_line)
                                                      : WatchWithProgress(session, id_));
    SKERRY_RETURN_IF_ERROR(json() ? printed : Print(FormatJob(job)));
    return Report(JobOutcome(job));
  }

  std::string id_;
};

class ResultCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"result",
            "Fetch a job's result",
            "It prints the summary and writes the outputs as `fit` would have. The job must have "
            "succeeded: `skerry watch` waits for that. --json is the same as -o -.",
            {R"(skerry result "$id")", R"(skerry result "$id" -o scan.step --pick knee)"},
            JobStatuses()};
  }

 private:
  std::vector<Option> OwnOptions() override {
    std::vector<Option> options =
        options_.AsOptions(absl::StrCat("Where to write; repeatable. ", kOutputFormatsHelp,
                                        " the stem of the job's name"),
                           kDefaultOutput);
    options.insert(options.begin(), JobArgument(id_));
    return options;
  }

  absl::StatusOr<Exit> Talk(Session& session) override {
    const ScopedTaskHost host(&options_.threads);
    std::vector<std::string>& outputs = options_.outputs;
    if (json() && std::ranges::count(outputs, kStandardStream) == 0) {
      outputs.emplace_back(kStandardStream);
    }
    if (outputs.empty()) outputs = {kDefaultOutput};

    SKERRY_ASSIGN_OR_RETURN(const v1::Job job, session.Get(id_));
    SKERRY_RETURN_IF_ERROR(JobOutcome(job));
    SKERRY_ASSIGN_OR_RETURN(v1::Result message, session.Fetch(id_));
    const std::string name = Stem(job.name()).empty() ? job.id() : job.name();
    message.mutable_source()->set_name(name);
    SKERRY_ASSIGN_OR_RETURN(Answer answer, Answer::Fetched(std::move(message)));
    SKERRY_ASSIGN_OR_RETURN(const std::optional<Points> cloud, options_.Prepare(answer, name));
    return answer.Deliver(outputs, cloud ? &*cloud : nullptr);
  }

  std::string id_;
  ExportOptions options_;
};

class DeleteCommand final : public RemoteCommand {
 public:
  Help Describe() const override {
    return {"delete",
            "Remove a job and its result for good",
            "",
            {R"(skerry delete "$id")"},
            {"Done.", kUnreachable, kNoSuchJob}};
  }

 private:
  std::vector<Option> OwnOptions() override { return {JobArgument(id_)}; }

  absl::StatusOr<Exit> Talk(Session& session) override {
    SKERRY_RETURN_IF_ERROR(session.Delete(id_));
    return Report(Print(json() ? PrintJson(v1::DeleteJobResponse()) : "Deleted " + id_ + ".\n"));
  }

  std::string id_;
};

}  // namespace

void AddJobCommands(Commands& commands) {
  commands.push_back(std::make_unique<JobsCommand>());
  commands.push_back(std::make_unique<WorkersCommand>());
  commands.push_back(std::make_unique<JobCallCommand>("status", "Show one job", &Session::Get));
  commands.push_back(std::make_unique<WatchCommand>());
  commands.push_back(std::make_unique<ResultCommand>());
  commands.push_back(std::make_unique<JobCallCommand>(
      "stop", "End a job's search with the best front so far", &Session::Stop));
  commands.push_back(
      std::make_unique<JobCallCommand>("cancel", "End a job with no result", &Session::Cancel));
  commands.push_back(std::make_unique<DeleteCommand>());
}

}  // namespace skerry::cli
