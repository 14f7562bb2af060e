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

// To be completed by what {} stands for.
inline constexpr char kOutputFormatsHelp[] =
    "The extension picks the format: json, html, step, iges, dxf, svg, obj, stl, ply, csv or dot. "
    "- prints only the JSON, and {} stands for";
// The defaults of `--columns`: for a new cloud, and for one that goes with a result.
inline constexpr char kUsualColumnsHelp[] =
    "those called x, y and z or the like; else a scanner file's first three; else all that hold "
    "numbers";
inline constexpr char kRecordedColumnsHelp[] = "those that the result records, else as for `fit`";

Option OutputOption(std::vector<std::string>& outputs, std::string help, std::string otherwise);
Option ColumnsOption(std::vector<std::string>& columns, std::string otherwise);
Option UnitsOption(std::string& units, std::string otherwise);
Option TimeLimitOption(double& seconds);
Option ServerOption(std::string& address, std::string help, std::string otherwise);
Option JsonOption(bool& json);

// The value of `--threads`, which serves reading and writing too while a ScopedTaskHost holds it.
class ThreadBudget final : public TaskHost {
 public:
  Option AsOption();

  int Threads() const override;
  bool Cancelled() const override { return false; }

 private:
  std::optional<int> threads_;
};

}  // namespace skerry::cli
