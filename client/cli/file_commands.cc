#include <algorithm>
#include <memory>

#include "absl/strings/str_format.h"
#include "client/cli/export_options.h"
#include "client/cli/files.h"
#include "client/cli/parsers.h"
#include "client/formats/read.h"
#include "client/formats/text/encoding.h"
#include "core/base/status_macros.h"
#include "proto/mapping/json.h"

namespace skerry::cli {
namespace {

struct Extent {
  std::vector<double> min;
  std::vector<double> max;
};

Extent ExtentOf(const Points& points) {
  const std::vector<double> first(points[0], points[0] + points.dimension());
  Extent extent = {first, first};
  for (int row = 1; row < points.size(); ++row) {
    for (int k = 0; k < points.dimension(); ++k) {
      extent.min[k] = std::min(extent.min[k], points[row][k]);
      extent.max[k] = std::max(extent.max[k], points[row][k]);
    }
  }
  return extent;
}

std::string InspectionJson(const CloudFile& file, const Extent& extent) {
  v1::Inspection message;
  message.set_points(file.points.size());
  message.mutable_min()->Assign(extent.min.begin(), extent.min.end());
  message.mutable_max()->Assign(extent.max.begin(), extent.max.end());
  message.set_format(file.format);
  message.mutable_columns()->Assign(file.columns.begin(), file.columns.end());
  message.set_dropped_rows(static_cast<int32_t>(file.dropped_rows));
  message.set_ordered(file.ordered);
  message.set_closed(file.closed);
  message.set_unit(file.unit);
  return PrintJson(message);
}

std::string InspectionText(const std::string& name, const CloudFile& file, const Extent& extent) {
  TextRows facts = {{"format", file.format}};
  if (file.dropped_rows > 0) facts.push_back({"dropped", Counted(file.dropped_rows, "row")});
  if (file.ordered) facts.push_back({"order", file.closed ? "along a loop" : "along a curve"});
  if (!file.unit.empty()) facts.push_back({"unit", file.unit});
  TextRows columns = {{"column", "min", "max"}};
  for (int k = 0; k < file.points.dimension(); ++k) {
    columns.push_back({file.columns[k], absl::StrFormat("%.10g", extent.min[k]),
                       absl::StrFormat("%.10g", extent.max[k])});
  }
  return absl::StrCat(Printable(name), ": ", Counted(file.points.size(), "point"), "\n",
                      FormatTable(facts, Align::kLeft, 2), "\n",
                      FormatTable(columns, Align::kRight, 2));
}

Option ResultArgument(std::string& path) {
  return {"RESULT", "RESULT.json", "A result of `fit` or `fair`; - is standard input",
          SetText(path)};
}

class InspectCommand final : public Command {
 public:
  Help Describe() const override {
    return {"inspect",
            "Say how a file is read, without fitting it",
            "",
            {"skerry inspect survey.csv", "skerry inspect survey.csv --columns 2,3,5 --json"}};
  }

  std::vector<OptionGroup> Options() override {
    return {{"Options",
             {{"FILE", "FILE", "Points in any format that `fit` reads; - is standard input",
               SetText(path_)},
              ColumnsOption(columns_),
              JsonOption(json_),
              threads_.AsOption()}}};
  }

  Exit Run() override {
    const ScopedTaskHost host(&threads_);
    const absl::StatusOr<CloudFile> file = ReadCloud(path_, columns_);
    if (!file.ok()) return Report(file.status());
    for (const std::string& notice : file->notices) Notice(notice);
    const Extent extent = ExtentOf(file->points);
    return Report(
        Print(json_ ? InspectionJson(*file, extent) : InspectionText(path_, *file, extent)));
  }

 private:
  std::string path_;
  std::vector<std::string> columns_;
  bool json_ = false;
  ThreadBudget threads_;
};

class ExportCommand final : public Command {
 public:
  Help Describe() const override {
    return {"export",
            "Write a saved result in another format",
            "",
            {"skerry export scan.fit.json -o scan.step --units in",
             "skerry export scan.fit.json --pick 4 -o scan.iges",
             "skerry export scan.fit.json --points scan.ply -o scan.html"}};
  }

  std::vector<OptionGroup> Options() override {
    std::vector<Option> options = options_.AsOptions(
        "Where to write; required and repeatable. The extension picks the format, as for `fit`");
    options.insert(options.begin(), ResultArgument(path_));
    return {{"Options", options}};
  }

  Exit Run() override {
    if (options_.outputs.empty()) {
      return Report(absl::InvalidArgumentError("Say where to write, as in -o part.step."));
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
             "skerry measure scan.fit.json rescan.ply --pick 2 -o coloured.ply"}};
  }

  std::vector<OptionGroup> Options() override {
    return {
        {"Options",
         {ResultArgument(path_),
          {"FILE", "FILE", "Points in any format that `fit` reads", SetText(points_)},
          OutputOption(outputs_,
                       "A .csv file of distances and closest points, or a .ply file coloured by "
                       "distance; repeatable (default: - for CSV on standard output)"),
          PickOption(pick_),
          ColumnsOption(columns_),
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

void AddFileCommands(Commands& commands) {
  commands.push_back(std::make_unique<InspectCommand>());
  commands.push_back(std::make_unique<ExportCommand>());
  commands.push_back(std::make_unique<MeasureCommand>());
}

}  // namespace skerry::cli
