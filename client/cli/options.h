// The options that several commands share. Each keeps a reference to its target.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/command.h"
#include "core/base/parallel.h"
#include "core/job/settings.h"

namespace skerry::cli {

// Those of `settings.verb` that decide a job's front, in groups.
std::vector<OptionGroup> SettingsOptions(Settings& settings);

struct MemberChoice {
  Pick rule = Pick::kAuto;
  int index = 0;
};

// `--pick` for a result that exists.
Option PickOption(std::optional<MemberChoice>& choice);

Option OutputOption(std::vector<std::string>& outputs, std::string help);
Option ColumnsOption(std::vector<std::string>& columns);
Option UnitsOption(std::string& units);
Option TimeLimitOption(double& seconds);
Option ServerOption(std::string& address, std::string help);
Option JsonOption(bool& json);

// The value of `--threads`, which serves reading and writing too while a ScopedTaskHost holds it.
class ThreadBudget final : public TaskHost {
 public:
  ThreadBudget();
  Option AsOption();

  int Threads() const override { return threads_; }
  bool Cancelled() const override { return false; }

 private:
  int threads_;
};

}  // namespace skerry::cli
