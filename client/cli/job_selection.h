// Which jobs a command is about.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/command.h"
#include "client/session/session.h"

namespace skerry::cli {

struct SelectedJobs {
  std::vector<v1::Job> jobs;  // In the order of the arguments, and within a batch the oldest first.
  std::vector<v1::Job> named;  // The same, before the filters. Without arguments, as `jobs`.
  bool single = false;         // One job was named by its id, with no filter.
};

class JobSelection {
 public:
  // The JOB arguments and the filters. The parsers write into this object.
  std::vector<Option> AsOptions();

  // Fails with NotFound or InvalidArgument unless each argument names a batch or exactly one job,
  // and there is an argument or a filter.
  absl::StatusOr<SelectedJobs> Resolve(Session& session) const;

  bool has_arguments() const { return !arguments_.empty(); }
  bool HasArgumentFor(const v1::Job& job) const;  // Other than its batch.
  const v1::ListJobsRequest& filters() const { return filters_; }

 private:
  absl::StatusOr<std::vector<v1::Job>> Find(Session& session, const std::string& argument) const;

  std::vector<std::string> arguments_;
  v1::ListJobsRequest filters_;
};

}  // namespace skerry::cli
