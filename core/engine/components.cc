#include "core/engine/components.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/job/front.h"

namespace skerry::engine {
namespace {

constexpr size_t kMostListed = 8;  // Groups, or warnings, that a summary tells one by one.
// Past this many groups a front is kept short, or its file would run to hundreds of megabytes.
constexpr size_t kMostGroupsForLongFront = 1000;

// `share` is the part's share of the kept points. Errors are joined as squares.
void JoinMetric(Objective objective, double part, double share, double& whole) {
  switch (objective) {
    case Objective::kError:
    case Objective::kOverhang:
      whole = std::hypot(whole, part * std::sqrt(share));
      break;
    case Objective::kMaxError:
      whole = std::max(whole, part);
      break;
    case Objective::kEllipticity:
      whole += share * part;
      break;
    case Objective::kSize:
    case Objective::kFaces:
    case Objective::kLength:
    case Objective::kStrain:
      whole += part;
      break;
  }
}

// Puts each group's faired points back in the rows that they came from.
Points InterleavePoints(std::span<const Member* const> parts, std::span<const int> labels) {
  Points points(parts[0]->points.dimension());
  std::vector<int> taken(parts.size(), 0);
  for (const int group : labels) points.Append(parts[group]->points[taken[group]++]);
  return points;
}

Member JoinMembers(std::span<const Member* const> parts, std::span<const GroupFront> fronts,
                   std::span<const int> labels) {
  double kept_points = 0;
  for (const GroupFront& front : fronts) kept_points += front.kept_points;
  Member whole;
  whole.weights = parts[0]->weights;
  for (size_t group = 0; group < parts.size(); ++group) {
    const Member& part = *parts[group];
    whole.curves.insert(whole.curves.end(), part.curves.begin(), part.curves.end());
    whole.surfaces.insert(whole.surfaces.end(), part.surfaces.begin(), part.surfaces.end());
    for (const auto& [objective, value] : part.metrics) {
      JoinMetric(objective, value, fronts[group].kept_points / kept_points,
                 whole.metrics[objective]);
    }
    if (part.weights != whole.weights) whole.weights.clear();
  }
  for (const Member* part : parts) {
    std::erase_if(whole.metrics,
                  [&](auto metric) { return !part->metrics.contains(metric.first); });
  }
  if (!parts[0]->points.empty()) whole.points = InterleavePoints(parts, labels);
  return whole;
}

std::string GroupName(int group, std::span<const std::string> names) {
  return names.empty() ? std::to_string(group + 1) : names[group];
}

// Texts, each with the groups that it was said of, in the order in which they first came.
class Tally {
 public:
  struct Entry {
    std::string text;
    std::vector<int> groups;
  };

  void Add(const std::string& text, int group) {
    const size_t place = places_.try_emplace(text, entries_.size()).first->second;
    if (place == entries_.size()) entries_.push_back({text, {}});
    entries_[place].groups.push_back(group);
  }

  std::vector<Entry> CommonestFirst() const {
    std::vector<Entry> entries = entries_;
    std::ranges::stable_sort(entries, std::greater(),
                             [](const Entry& entry) { return entry.groups.size(); });
    return entries;
  }

 private:
  std::map<std::string, size_t> places_;
  std::vector<Entry> entries_;
};

// "1, 5, 7 and 12 more".
std::string ListGroups(std::span<const int> groups, std::span<const std::string> names) {
  std::vector<std::string> listed;
  for (const int group : groups.first(std::min(groups.size(), kMostListed))) {
    listed.push_back(GroupName(group, names));
  }
  const size_t more = groups.size() - listed.size();
  return absl::StrJoin(listed, ", ") + (more > 0 ? absl::StrCat(" and ", more, " more") : "");
}

void AddSummedRemarks(std::span<const Remarks> remarks, std::span<const std::string> names,
                      Remarks& all) {
  Tally topics;
  std::map<std::string, Tally> decisions;
  Tally notices;
  for (int group = 0; group < remarks.size(); ++group) {
    for (const auto& [topic, text] : remarks[group].decisions) {
      topics.Add(topic, group);
      decisions[topic].Add(text, group);
    }
    for (const std::string& notice : remarks[group].notices) notices.Add(notice, group);
  }
  constexpr size_t kMostPerTopic = 3;
  for (const Tally::Entry& topic : topics.CommonestFirst()) {
    size_t told = 0;
    size_t left = topic.groups.size();
    for (const auto& [text, groups] : decisions[topic.text].CommonestFirst()) {
      if (told++ == kMostPerTopic) break;
      all.decisions.emplace_back(topic.text, absl::StrCat("in ", groups.size(), " of ",
                                                          remarks.size(), " groups: ", text));
      left -= groups.size();
    }
    if (left > 0) all.decisions.emplace_back(topic.text, absl::StrCat("otherwise in ", left));
  }
  std::vector<int> untold;
  size_t told = 0;
  for (const auto& [text, groups] : notices.CommonestFirst()) {
    if (told++ < kMostListed) {
      all.notices.push_back(absl::StrCat(groups.size() == 1 ? "Group " : "Groups ",
                                         ListGroups(groups, names), ": ", text));
    } else {
      untold.insert(untold.end(), groups.begin(), groups.end());
    }
  }
  if (untold.empty()) return;
  std::ranges::sort(untold);
  untold.erase(std::unique(untold.begin(), untold.end()), untold.end());
  all.notices.push_back(absl::StrCat("Groups ", ListGroups(untold, names),
                                     " have further warnings. Fit them apart to see those."));
}

}  // namespace

std::vector<std::vector<int>> RowsOfGroups(std::span<const int> labels, int count) {
  std::vector<std::vector<int>> rows(count);
  for (int row = 0; row < labels.size(); ++row) rows[labels[row]].push_back(row);
  return rows;
}

GroupRows::GroupRows(const Points& cloud, std::span<const int> rows, int label_column) {
  if (label_column == 0) {
    if (rows.empty()) whole_ = &cloud;
    own_ = cloud.Rows(rows);
    return;
  }
  own_ = Points(cloud.dimension() - 1, rows.empty() ? cloud.size() : static_cast<int>(rows.size()));
  for (int i = 0, count = own_.size(); i < count; ++i) {
    const double* row = cloud[rows.empty() ? i : rows[i]];
    std::copy(row + label_column, row + cloud.dimension(),
              std::copy_n(row, label_column - 1, own_[i]));
  }
}

void AddRemarks(std::span<const Remarks> remarks, std::span<const std::string> names,
                Remarks& all) {
  if (remarks.size() > kMostListed) return AddSummedRemarks(remarks, names, all);
  const bool several = remarks.size() > 1;
  for (int group = 0; group < remarks.size(); ++group) {
    const std::string name = GroupName(group, names);
    for (const auto& [topic, text] : remarks[group].decisions) {
      all.decisions.emplace_back(several ? absl::StrCat("group ", name, " ", topic) : topic, text);
    }
    for (const std::string& notice : remarks[group].notices) {
      all.notices.push_back(several ? absl::StrCat("Group ", name, ": ", notice) : notice);
    }
  }
}

absl::Status InGroup(const absl::Status& status, int group, int group_count,
                     std::span<const std::string> names) {
  if (group_count == 1 || status.ok()) return status;
  return {status.code(),
          absl::StrCat("Group ", GroupName(group, names),
                       names.empty() ? " of --components: " : " of --group: ", status.message())};
}

std::vector<Member> JoinFronts(const Settings& settings, std::span<const GroupFront> fronts,
                               std::span<const int> labels) {
  // Each group walks from its pick to either end of its front, all in the same number of steps.
  std::vector<int> picks;
  int below = 0;
  int above = 0;
  for (const GroupFront& front : fronts) {
    picks.push_back(PickAutomatically(settings, front.members));
    below = std::max(below, picks.back());
    above = std::max(above, static_cast<int>(front.members.size()) - 1 - picks.back());
  }
  const bool brief = settings.effort == Effort::kQuick || fronts.size() > kMostGroupsForLongFront;
  const int most = brief ? 3 : kLargestFront;
  while (below + 1 + above > most) --(below > above ? below : above);

  std::vector<Member> members;
  std::vector<const Member*> parts(fronts.size());
  for (int step = -below; step <= above; ++step) {
    for (size_t group = 0; group < fronts.size(); ++group) {
      const int last = static_cast<int>(fronts[group].members.size()) - 1;
      const double stride =
          step < 0 ? 1.0 * picks[group] / below : 1.0 * (last - picks[group]) / std::max(above, 1);
      parts[group] = &fronts[group].members[picks[group] + std::lround(step * stride)];
    }
    members.push_back(JoinMembers(parts, fronts, labels));
    members.back().score = std::abs(step);
  }
  return members;
}

}  // namespace skerry::engine
