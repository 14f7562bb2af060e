#include <algorithm>
#include <memory>

#include "absl/strings/str_format.h"
#include "client/cli/export_options.h"
#include "client/cli/files.h"
#include "client/cli/layout.h"
#include "client/cli/parsers.h"
#include "client/formats/text/encoding.h"
#include "core/base/status_macros.h"

namespace skerry::cli {
namespace {

Option ResultArgument(std::string& path) {
  return {"RESULT", "RESULT.json", "A result of `fit` or `fair`; - is standard input",
          SetText(path)};
}

std::vector<std::string> WritingStatuses() {
  return {"Done.", "An output cannot be written.",
          "The call, the result or the points are wrong. Nothing was written."};
}

class ExportCommand final : public Command {
 public:
  Help Describe() const override {
    return {"export",
            "Write a saved result in another format",
            "A report and the JSON hold the whole front. The other formats hold one member.",
            {"skerry export scan.fit.json -o scan.step --units in",
             "skerry export scan.fit.json --pick 2 -o scan.iges",
             "skerry export scan.fit.json --points scan.ply -o scan.html"},
            WritingStatuses()};
  }

  std::vector<OptionGroup> Options() override {
    std::vector<Option> options =
        options_.AsOptions(absl::StrCat("Where to write; required and repeatable. ",
                                        kOutputFormatsHelp, " the result's stem"),
                           "");
    options.insert(options.begin(), ResultArgument(path_));
    return {{"Options", options}};
  }

  Exit Run() override {
    if (options_.outputs.empty()) {
      return Report(absl::InvalidArgumentError("Say where to write, as in -o part.step."));
    }
    if (const absl::Status once = CheckInputs({path_, options_.points}); !once.ok()) {
      return Report(once);
    }
    const ScopedTaskHost host(&options_.threads);
    absl::StatusOr<Answer> answer = Answer::Load(path_);
    if (!answer.ok()) return Report(answer.status());
    const absl::StatusOr<std::optional<Points>> cloud = options_.Prepare(*answer, path_);
    if (!cloud.ok()) return Report(cloud.status());
    return answer->Export(options_.outputs, *cloud ? &**cloud : nullptr);
  }

 private:
  std::string path_;
  ExportOptions options_;
};

class MeasureCommand final : public Command {
 public:
  Help Describe() const override {
    return {"measure",
            "Write each point's distance from a saved result",
            "The points need not be the fitted ones: measure a new scan against an old fit to see "
            "what has changed.",
            {"skerry measure scan.fit.json scan.ply -o distances.csv",
             "skerry measure scan.fit.json rescan.ply --pick 2 -o coloured.ply"},
            WritingStatuses()};
  }

  std::vector<OptionGroup> Options() override {
    return {
        {"Options",
         {ResultArgument(path_),
          {"FILE", "FILE", "Points in any format that `fit` reads; - is standard input",
           SetText(points_)},
          OutputOption(outputs_,
                       "A .csv file of distances and closest points, or a .ply file coloured by "
                       "distance; repeatable. {} stands for the stem of FILE",
                       "-, for CSV on standard output"),
          PickOption(pick_),
          ColumnsOption(columns_, kRecordedColumnsHelp),
          threads_.AsOption()}}};
  }

  Exit Run() override {
    const ScopedTaskHost host(&threads_);
    if (outputs_.empty()) outputs_ = {kStandardStream};
    outputs_ = ExpandOutputs(outputs_, points_);
    return Report(Measure());
  }

 private:
  absl::Status Measure() const {
    SKERRY_RETURN_IF_ERROR(CheckInputs({path_, points_}));
    for (const std::string& output : outputs_) SKERRY_RETURN_IF_ERROR(CheckMeasureOutput(output));
    SKERRY_RETURN_IF_ERROR(CheckDestinations(outputs_, {path_, points_}));
    SKERRY_ASSIGN_OR_RETURN(Answer answer, Answer::Load(path_));
    SKERRY_RETURN_IF_ERROR(answer.Choose(pick_));
    SKERRY_ASSIGN_OR_RETURN(const Points cloud, answer.ReadPoints(points_, columns_));
    Measurement measured;
    for (const std::string& output : outputs_) {
      SKERRY_ASSIGN_OR_RETURN(measured, MeasureCloud(output, answer.Request(&cloud)));
      SKERRY_RETURN_IF_ERROR(WriteAtomically(output, measured.bytes));
      if (output != kStandardStream) Notice("wrote " + output);
    }
    if (std::ranges::count(outputs_, kStandardStream) > 0) return absl::OkStatus();
    return Print(absl::StrFormat("%s: %s, RMS distance %.6g, largest %.6g\n", Printable(points_),
                                 Counted(cloud.size(), "point"), measured.rms_distance,
                                 measured.max_distance));
  }

  std::string path_;
  std::string points_;
  std::vector<std::string> outputs_;
  std::vector<std::string> columns_;
  std::optional<MemberChoice> pick_;
  ThreadBudget threads_;
};

}  // namespace

void AddResultCommands(Commands& commands) {
  commands.push_back(std::make_unique<ExportCommand>());
  commands.push_back(std::make_unique<MeasureCommand>());
}

}  // namespace skerry::cli
