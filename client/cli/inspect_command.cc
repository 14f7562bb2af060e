#include <algorithm>
#include <memory>

#include "absl/strings/str_format.h"
#include "client/cli/layout.h"
#include "client/cli/options.h"
#include "client/cli/parsers.h"
#include "client/formats/read.h"
#include "client/formats/text/encoding.h"
#include "proto/mapping/json.h"
#include "proto/skerry/v1/result.pb.h"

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

class InspectCommand final : public Command {
 public:
  Help Describe() const override {
    return {"inspect",
            "Say how a file is read, without fitting it",
            "It prints the format, the columns that are taken as coordinates, the number of points "
            "and their bounding box.",
            {"skerry inspect survey.csv", "skerry inspect survey.csv --columns 2,3,5 --json"},
            {"Done.", "The answer cannot be printed.", "The call or the file is wrong."}};
  }

  std::vector<OptionGroup> Options() override {
    return {{"Options",
             {{"FILE", "FILE", "Points in any format that `fit` reads; - is standard input",
               SetText(path_)},
              ColumnsOption(columns_, kUsualColumnsHelp),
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

}  // namespace

void AddInspectCommand(Commands& commands) {
  commands.push_back(std::make_unique<InspectCommand>());
}

}  // namespace skerry::cli
