#include "client/cli/help.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/layout.h"

namespace skerry::cli {
namespace {

constexpr int kHelpColumn = 28;

constexpr char kAbout[] =
    "Skerry fits B-spline and NURBS curves and surfaces to point clouds. It searches over the "
    "order of the points, the number of control points and the knots, and returns the whole "
    "trade-off between error and size, with one member recommended.";

std::string HelpLine(const std::string& term, const std::string& text, int column = kHelpColumn) {
  std::string line = "  " + term;
  if (line.size() + 2 > column) {
    absl::StrAppend(&line, "\n", std::string(column, ' '));
  } else {
    line.resize(column, ' ');
  }
  return absl::StrCat(line, Wrap(text, column), "\n");
}

std::string HelpSections(const std::vector<HelpEntry>& entries) {
  std::string text;
  std::string group;
  for (const HelpEntry& entry : entries) {
    if (std::exchange(group, entry.group) != entry.group)
      absl::StrAppend(&text, "\n", group, ":\n");
    std::string meaning = entry.text;
    if (!entry.otherwise.empty()) absl::StrAppend(&meaning, " (default: ", entry.otherwise, ")");
    if (!entry.variable.empty()) absl::StrAppend(&meaning, " [", entry.variable, "]");
    text += HelpLine(entry.term, meaning);
  }
  if (std::ranges::all_of(entries, &std::string::empty, &HelpEntry::variable)) return text;
  return text +
         "\nAn option that is left out is taken from the environment variable in brackets.\n";
}

std::string HelpEpilogue(const Help& help) {
  constexpr int kStatusColumn = 5;
  std::string text =
      absl::StrCat("\nExamples:\n  ", absl::StrJoin(help.examples, "\n  "), "\n\nExit status:\n");
  for (size_t status = 0; status < help.statuses.size(); ++status) {
    text += HelpLine(std::to_string(status), help.statuses[status], kStatusColumn);
  }
  return text;
}

}  // namespace

std::vector<std::string> JobStatuses() {
  return {"Done.",
          "Something failed: the coordinator, the disk or the job. Or --shape solid gave an open "
          "shell, which was written.",
          "The call or the input is wrong. Nothing was written for it.",
          "No member meets --tolerance. The closest was written."};
}

std::string ProgramHelp(const Commands& commands) {
  std::vector<HelpEntry> entries;
  for (const auto& command : commands) {
    const Help help = command->Describe();
    entries.push_back({"Commands", help.name, help.summary});
  }
  entries.push_back({"Options", "-h, --help", "Show this help; after a command, its own"});
  entries.push_back({"Options", "--version", "Show the version"});
  Help own;
  own.examples = {"skerry fit scan.ply -o scan.step -o scan.html", "skerry fit --help"};
  own.statuses = JobStatuses();
  return absl::StrCat("Usage: skerry COMMAND [OPTION]...\n\n", Wrap(kAbout, 0), "\n",
                      HelpSections(entries), HelpEpilogue(own));
}

std::string CommandHelp(const Help& help, const std::vector<HelpEntry>& entries) {
  std::string text = "Usage: skerry " + help.name;
  for (const HelpEntry& entry : entries) {
    if (!entry.term.starts_with('-')) absl::StrAppend(&text, " ", entry.term);
  }
  absl::StrAppend(&text, " [OPTION]...\n\n", help.summary, "\n");
  if (!help.details.empty()) absl::StrAppend(&text, "\n", Wrap(help.details, 0), "\n");
  return absl::StrCat(text, HelpSections(entries), HelpEpilogue(help));
}

}  // namespace skerry::cli
