#include "core/engine/components.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/base/parallel.h"
#include "core/job/front.h"

namespace skerry::engine {
namespace {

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
    case Objective::kLength:
    case Objective::kStrain:
      whole += part;
      break;
  }
}

// Puts each group's faired points back in the rows that they came from.
Points InterleavePoints(std::span<const Member* const> parts, std::span<const uint8_t> labels) {
  Points points(parts[0]->points.dimension());
  std::vector<int> taken(parts.size(), 0);
  for (const uint8_t group : labels) points.Append(parts[group]->points[taken[group]++]);
  return points;
}

Member JoinMembers(std::span<const Member* const> parts, std::span<const GroupFront> fronts,
                   std::span<const uint8_t> labels) {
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

}  // namespace

std::vector<uint8_t> LabelRows(const Groups& groups, const CloudView& cloud) {
  if (groups.count == 1) return {};
  std::vector<uint8_t> labels(cloud.size());
  ParallelChunks(cloud.size(), 1 << 16, [&](int begin, int end) {
    const std::vector<uint8_t> part = groups.Label(cloud.Slice(begin, end));
    std::copy(part.begin(), part.end(), labels.begin() + begin);
  });
  return labels;
}

std::vector<int> RowsOfGroup(std::span<const uint8_t> labels, int group) {
  std::vector<int> rows;
  for (int row = 0; row < labels.size(); ++row) {
    if (labels[row] == group) rows.push_back(row);
  }
  return rows;
}

void AddRemarks(const Remarks& remarks, int group, int group_count, Remarks& all) {
  const bool several = group_count > 1;
  for (const auto& [topic, text] : remarks.decisions) {
    all.decisions.emplace_back(several ? absl::StrCat("group ", group + 1, " ", topic) : topic,
                               text);
  }
  for (const std::string& notice : remarks.notices) {
    all.notices.push_back(several ? absl::StrCat("Group ", group + 1, ": ", notice) : notice);
  }
}

absl::Status InGroup(const absl::Status& status, int group, int group_count) {
  if (group_count == 1 || status.ok()) return status;
  return {status.code(), absl::StrCat("Group ", group + 1, " of --components: ", status.message())};
}

std::vector<Member> JoinFronts(const Settings& settings, std::span<const GroupFront> fronts,
                               std::span<const uint8_t> labels) {
  // Each group walks from its pick to either end of its front, all in the same number of steps.
  std::vector<int> picks;
  int below = 0;
  int above = 0;
  for (const GroupFront& front : fronts) {
    picks.push_back(PickAutomatically(settings, front.members));
    below = std::max(below, picks.back());
    above = std::max(above, static_cast<int>(front.members.size()) - 1 - picks.back());
  }
  const int most = settings.effort == Effort::kQuick ? 3 : kLargestFront;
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
