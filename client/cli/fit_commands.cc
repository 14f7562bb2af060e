#include <memory>

#include "absl/strings/ascii.h"
#include "client/cli/batch.h"
#include "client/cli/command.h"
#include "client/cli/files.h"
#include "client/cli/heap.h"
#include "client/cli/help.h"
#include "client/cli/options.h"
#include "client/cli/parsers.h"

namespace skerry::cli {
namespace {

Help FitHelp() {
  return {
      "fit",
      "Fit curves or surfaces to point clouds",
      "Each file is one job. With no options, Skerry decides the shape, the order of the "
      "points, the outliers and the size, and says what it decided. Ctrl-C ends the search with "
      "the best front so far.",
      {"skerry fit scan.ply", "skerry fit outline.csv --tolerance 0.05 -o outline.dxf",
       "skerry fit scan.xyz --net 12x8 -o scan.json -o scan.step -o scan.html",
       "skerry fit scans/*.ply --server cluster:7611 -o 'scans/{}.step'"},
      JobStatuses()};
}

Help FairHelp() {
  return {"fair",
          "Smooth ordered sequences of points",
          "Each file comes back with as many points, in the same order. The front trades how far "
          "they moved against strain, and the recommended member removes the noise and no more.",
          {"skerry fair track.csv -o smooth.csv",
           "skerry fair section.csv --closed yes --tolerance 0.2 -o section.html"},
          JobStatuses()};
}

bool IsBatchName(const std::string& name) {
  return !name.empty() && name.size() <= 128 && name[0] != '-' &&
         std::ranges::none_of(name, absl::ascii_iscntrl);
}

class FitCommand final : public Command {
 public:
  explicit FitCommand(Verb verb) { batch_.settings.verb = verb; }

  Help Describe() const override {
    return batch_.settings.verb == Verb::kFit ? FitHelp() : FairHelp();
  }

  std::vector<OptionGroup> Options() override {
    std::vector<OptionGroup> groups = {
        {"Files",
         {{"FILE", "FILE...",
           "Points as CSV, XYZ, PTS, PTX, PLY, PCD, LAS, OBJ, OFF, STL, DXF, NPY, GPX or airfoil "
           "DAT, "
           "gzipped or not; - is standard input",
           AppendText(batch_.files), "", /*repeatable=*/true},
          OutputOption(
              batch_.outputs,
              absl::StrCat("Where to write; repeatable. ", kOutputFormatsHelp, " the input's stem"),
              kDefaultOutput),
          ColumnsOption(batch_.columns, kUsualColumnsHelp),
          {"--group", "COLUMN",
           "Take the points with each value of this column on their own, and name the spline after "
           "it. The column, given by name or by number from 1, is no coordinate",
           SetText(batch_.group)},
          UnitsOption(batch_.units, "the file's own, else mm")}}};
    std::ranges::move(SettingsOptions(batch_.settings), std::back_inserter(groups));
    groups.push_back(
        {"Running",
         {TimeLimitOption(batch_.time_limit_seconds),
          threads_.AsOption(),
          ServerOption(batch_.server, "Run on this coordinator's workers", "run in this process"),
          {"--detach", "", "Print each job's id and return; `skerry result` fetches it later",
           SetFlag(batch_.detach)},
          {"--name", "NAME", "The batch that the jobs join, by which the job commands take them",
           [this](const std::string& value) {
             batch_.name = value;
             return Expect(IsBatchName(value), "one line of 1 to 128 bytes, not starting with -");
           },
           "a new one, if there are several files"},
          {"--priority", "N",
           "-100 to 100. Of your own jobs on a coordinator, higher ones run first",
           [this](const std::string& value) {
             int& priority = batch_.priority;
             return Expect(
                 absl::SimpleAtoi(value, &priority) && priority >= -100 && priority <= 100,
                 "a whole number from -100 to 100");
           },
           "0"}}});
    return groups;
  }

  SecurityOptions* Security() override { return &batch_.security; }

  Exit Run() override {
    const ScopedTaskHost host(&threads_);
    batch_.threads = threads_.Threads();
    PrepareHeap(batch_.files, batch_.threads);
    if (batch_.outputs.empty() && !batch_.detach) batch_.outputs = {kDefaultOutput};
    return RunBatch(batch_);
  }

 private:
  Batch batch_;
  ThreadBudget threads_;
};

}  // namespace

void AddFitCommands(Commands& commands) {
  commands.push_back(std::make_unique<FitCommand>(Verb::kFit));
  commands.push_back(std::make_unique<FitCommand>(Verb::kFair));
}

}  // namespace skerry::cli
