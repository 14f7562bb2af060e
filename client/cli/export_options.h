#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/answer.h"
#include "client/cli/command.h"

namespace skerry::cli {

// How `export` and `result` write a result that already exists.
struct ExportOptions {
  std::vector<std::string> outputs;
  std::optional<MemberChoice> pick;
  std::string units;
  std::string points;
  std::vector<std::string> columns;
  ThreadBudget threads;

  // The parsers write into this object.
  std::vector<Option> AsOptions(const std::string& output_help, const std::string& default_output);

  // Expands and checks `outputs`, applies the choices to `answer`, and reads the cloud if there is
  // one. `input` gives the outputs their stem, and must not be replaced.
  absl::StatusOr<std::optional<Points>> Prepare(Answer& answer, const std::string& input);
};

}  // namespace skerry::cli
