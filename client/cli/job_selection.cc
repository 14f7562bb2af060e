#include "client/cli/job_selection.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/parsers.h"
#include "core/base/status_macros.h"
#include "proto/mapping/json.h"

namespace skerry::cli {
namespace {

constexpr size_t kIdLength = 16;
// A shorter word could match a job by accident, and `delete` cannot be undone.
constexpr size_t kShortestPrefix = 4;

absl::Status ParseStates(const std::string& value, v1::ListJobsRequest& filters) {
  for (const std::string& item : Items(value)) {
    v1::Job::State state{};
    if (!v1::Job::State_Parse(absl::AsciiStrToUpper(item), &state) || state < v1::Job::QUEUED) {
      return Expect(false, "a list of some of queued, running, succeeded, failed, cancelled");
    }
    filters.add_states(state);
  }
  return absl::OkStatus();
}

// An empty filter, as from an unset shell variable, would select every job.
Parser SetFilter(std::string& filter) {
  return [&filter](const std::string& value) {
    filter = ValidUtf8(value);
    return Expect(!value.empty(), "some text");
  };
}

absl::StatusOr<std::vector<v1::Job>> OldestFirst(Session& session,
                                                 const v1::ListJobsRequest& filters) {
  SKERRY_ASSIGN_OR_RETURN(const v1::ListJobsResponse list, session.Jobs(filters, 0));
  return std::vector<v1::Job>(list.jobs().rbegin(), list.jobs().rend());
}

}  // namespace

std::vector<Option> JobSelection::AsOptions() {
  return {
      {.names = "JOB",
       .value = "JOB...",
       .help = "A job's id, as `skerry jobs` and --detach print it; its first 4 or more "
               "characters; or a batch's name",
       .parse = AppendText(arguments_),
       .repeatable = true,
       .optional = true},
      {"--state", "A,B,...", "Only jobs that are queued, running, succeeded, failed or cancelled",
       [this](const std::string& value) { return ParseStates(value, filters_); }, "any",
       /*repeatable=*/true},
      {"--owner", "USER", "Only this user's jobs; for an admin",
       SetFilter(*filters_.mutable_owner()), "any"},
      {"--name", "TEXT", "Only jobs with this in their file's or their batch's name",
       SetFilter(*filters_.mutable_name_part()), "any"}};
}

bool JobSelection::HasArgumentFor(const v1::Job& job) const {
  return std::ranges::any_of(arguments_, [&job](const std::string& argument) {
    return argument.size() >= kShortestPrefix && argument != job.batch() &&
           job.id().starts_with(argument);
  });
}

absl::StatusOr<std::vector<v1::Job>> JobSelection::Find(Session& session,
                                                        const std::string& argument) const {
  const absl::Status missing = absl::NotFoundError(
      absl::StrFormat("There is no job or batch \"%s\". `skerry jobs` lists yours.", argument));
  if (argument.empty()) return missing;
  if (argument.size() == kIdLength) {
    const absl::StatusOr<v1::Job> job = session.Get(argument);
    if (job.ok()) return std::vector{*job};
    if (!absl::IsNotFound(job.status())) return job.status();
  }
  v1::ListJobsRequest request;
  request.set_owner(filters_.owner());
  request.set_batch(ValidUtf8(argument));
  SKERRY_ASSIGN_OR_RETURN(std::vector<v1::Job> jobs, OldestFirst(session, request));
  for (const v1::Job& job : jobs) {
    if (job.owner() == jobs[0].owner()) continue;
    return absl::InvalidArgumentError(
        absl::StrFormat("Both %s and %s have a batch \"%s\". Choose one with --owner.",
                        jobs[0].owner(), job.owner(), argument));
  }
  if (!jobs.empty()) return jobs;
  if (argument.size() < kShortestPrefix) return missing;

  request.clear_batch();
  request.set_id_prefix(ValidUtf8(argument));
  SKERRY_ASSIGN_OR_RETURN(jobs, OldestFirst(session, request));
  if (jobs.empty()) return missing;
  if (jobs.size() == 1) return jobs;
  return absl::InvalidArgumentError(
      absl::StrFormat("Both %s and %s begin with \"%s\". Give more of the id.", jobs[0].id(),
                      jobs[1].id(), argument));
}

absl::StatusOr<SelectedJobs> JobSelection::Resolve(Session& session) const {
  const bool filtered = filters_.ByteSizeLong() > 0;
  SelectedJobs selected;
  if (arguments_.empty()) {
    if (!filtered) {
      return absl::InvalidArgumentError(
          "Name a job or a batch, or choose jobs with --state, --owner or --name.");
    }
    SKERRY_ASSIGN_OR_RETURN(selected.named, OldestFirst(session, filters_));
  }
  std::set<std::string> seen;
  for (const std::string& argument : arguments_) {
    SKERRY_ASSIGN_OR_RETURN(std::vector<v1::Job> jobs, Find(session, argument));
    for (v1::Job& job : jobs) {
      if (seen.insert(job.id()).second) selected.named.push_back(std::move(job));
    }
  }
  std::ranges::copy_if(selected.named, std::back_inserter(selected.jobs),
                       [this](const v1::Job& job) { return PassesFilters(job, filters_); });
  selected.single = arguments_.size() == 1 && !filtered && HasArgumentFor(selected.jobs[0]);
  return selected;
}

}  // namespace skerry::cli
