#include "client/cli/summary.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/face_list.h"
#include "client/cli/layout.h"
#include "client/cli/segment_list.h"
#include "client/formats/text/encoding.h"

namespace skerry::cli {
namespace {

constexpr int kMostTableRows = 20;

// The job's objectives, then the measures that every member has.
std::vector<Objective> ShownMeasures(const Settings& settings) {
  std::vector<Objective> shown = settings.objectives;
  for (const Objective extra : {Objective::kError, Objective::kMaxError, Objective::kSize}) {
    const bool constant = extra == Objective::kSize && settings.verb == Verb::kFair;
    if (!settings.Wants(extra) && !constant) shown.push_back(extra);
  }
  if (IsWholeObject(settings.shape) && !settings.Wants(Objective::kFaces)) {
    shown.push_back(Objective::kFaces);
  }
  return shown;
}

// All members of a short front; of a long one, an even sample and the recommended one.
std::set<int> ShownMembers(const Result& result) {
  const int64_t last = result.front.size() - 1;
  std::set<int> shown = {result.recommended};
  for (int row = 0; row < kMostTableRows; ++row) shown.insert(row * last / (kMostTableRows - 1));
  return shown;
}

std::string FormatMeasure(Objective measure, const Member& member) {
  if (measure == Objective::kFaces) return std::to_string(member.surfaces.size());
  const double value = member.metrics.at(measure);
  if (measure != Objective::kSize) return absl::StrFormat("%#.4g", value);
  if (member.surfaces.size() != 1 || member.solid) return absl::StrFormat("%.0f", value);
  const Surface& surface = member.surfaces[0];
  return absl::StrFormat("%dx%d = %.0f", surface.u.distinct_count(), surface.v.distinct_count(),
                         value);
}

std::string FormatFront(const Result& result) {
  const std::vector<Objective> measures = ShownMeasures(result.settings);
  const bool weighted =
      std::ranges::any_of(result.front, [](const Member& m) { return !m.weights.empty(); });
  TextRows rows = {{"member"}};
  for (const Objective measure : measures) rows[0].emplace_back(ObjectiveName(measure));
  if (weighted) rows[0].emplace_back("weights");
  const std::set<int> shown = ShownMembers(result);
  for (const int index : shown) {
    const Member& member = result.front[index];
    std::vector<std::string>& row = rows.emplace_back(1, std::to_string(index));
    for (const Objective measure : measures) row.push_back(FormatMeasure(measure, member));
    if (weighted) {
      row.push_back(absl::StrJoin(member.weights, ",", [](std::string* text, double weight) {
        absl::StrAppendFormat(text, "%.3g", weight);
      }));
    }
    if (index == result.recommended) row.emplace_back("<- recommended");
  }
  std::string table = FormatTable(rows, Align::kRight, 2);
  if (shown.size() < result.front.size()) {
    absl::StrAppend(&table, "  ", shown.size(), " of ", result.front.size(),
                    " members; the JSON has all.\n");
  }
  return table;
}

}  // namespace

std::string FormatSummary(const Result& result, const std::string& name,
                          const std::vector<std::string>& columns) {
  TextRows decided;
  if (!columns.empty()) decided.push_back({"columns", absl::StrJoin(columns, ", ")});
  for (const auto& [topic, text] : result.remarks.decisions) decided.push_back({topic, text});
  return absl::StrCat(Printable(name), ": ", Counted(result.point_count, "point"), "\n",
                      FormatTable(decided, Align::kLeft, 2), "\n", FormatFront(result), "\n",
                      FormatFaces(result), FormatSegments(result));
}

}  // namespace skerry::cli
