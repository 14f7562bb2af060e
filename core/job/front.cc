#include "core/job/front.h"

#include <algorithm>
#include <tuple>

#include "core/base/statistics.h"
#include "core/evolve/deciders.h"
#include "core/evolve/selection.h"
#include "core/job/preferences.h"
#include "core/job/refusal.h"

namespace skerry {
namespace {

// The objectives of some of the members, one a row.
Points ObjectivesOf(const Settings& settings, std::span<const Member> members,
                    const std::vector<int>& rows) {
  Points table(static_cast<int>(settings.objectives.size()));
  for (const int row : rows) {
    for (const Objective objective : settings.objectives) {
      table.coordinates().push_back(members[row].metrics.at(objective));
    }
  }
  return table;
}

// Members are preferred in rising order of this.
std::tuple<bool, double, double> Standing(const Settings& settings, const Member& member) {
  if (!settings.tolerance) return {false, 0, member.score};
  const bool misses = !MeetsTolerance(settings, member);
  return {misses, member.metrics.at(misses ? Objective::kMaxError : Objective::kSize),
          member.score};
}

int BestStanding(const Settings& settings, std::span<const Member> front,
                 const std::vector<int>& rows) {
  return *std::min_element(rows.begin(), rows.end(), [&](int a, int b) {
    return Standing(settings, front[a]) < Standing(settings, front[b]);
  });
}

// Of `rows`, those that some weighting within the preferences leads to.
std::vector<int> PreferredRows(const Settings& settings, std::span<const Member> front,
                               const std::vector<int>& rows) {
  std::vector<int> preferred;
  for (const int row : rows) {
    const std::vector<double>& weights = front[row].weights;
    if (!weights.empty() && RespectsPreferences(settings, weights)) preferred.push_back(row);
  }
  if (!preferred.empty()) return preferred;
  const Points table = ObjectivesOf(settings, front, rows);
  for (const auto& weights : CandidateWeightings(settings, table.dimension() <= 4 ? 7 : 3)) {
    preferred.push_back(rows[PickWeighted(table, weights)]);
  }
  std::sort(preferred.begin(), preferred.end());
  preferred.erase(std::unique(preferred.begin(), preferred.end()), preferred.end());
  return preferred;
}

}  // namespace

bool MeetsTolerance(const Settings& settings, const Member& member) {
  return !settings.tolerance || member.metrics.at(Objective::kMaxError) <= *settings.tolerance;
}

std::vector<Member> MakeFront(const Settings& settings, std::vector<Member> members) {
  std::stable_sort(members.begin(), members.end(), [&](const Member& a, const Member& b) {
    return Standing(settings, a) < Standing(settings, b);
  });
  std::vector<int> rows = Indices(static_cast<int>(members.size()));
  const Points table = ObjectivesOf(settings, members, rows);
  const auto beats = [&](int a, int b) { return Dominates(table[a], table[b], table.dimension()); };

  // The best in standing hands its place to a member that dominates it and is no farther from the
  // tolerance.
  int best = 0;
  const auto succeeds = [&](int row) {
    return beats(row, best) && MeetsTolerance(settings, members[row]);
  };
  for (auto heir = rows.end();
       (heir = std::find_if(rows.begin(), rows.end(), succeeds)) != rows.end();) {
    members[*heir].score = std::min(members[*heir].score, members[best].score);
    best = *heir;
  }
  std::erase_if(rows, [&](int row) { return beats(row, best); });

  std::vector<Member> front;
  for (const int row : rows) {
    const auto displaces = [&](int other) {
      return beats(other, row) ||
             (other < row && std::equal(table[row], table[row + 1], table[other]));
    };
    if (std::none_of(rows.begin(), rows.end(), displaces)) front.push_back(std::move(members[row]));
  }
  const auto place = [](const Member& member) {
    return std::tuple(member.solid ? member.solid->faces.size() : 0,
                      member.metrics.at(Objective::kSize), -member.metrics.at(Objective::kError));
  };
  std::stable_sort(front.begin(), front.end(),
                   [&](const Member& a, const Member& b) { return place(a) < place(b); });
  return front;
}

int PickAutomatically(const Settings& settings, std::span<const Member> front) {
  return BestStanding(settings, front, Indices(static_cast<int>(front.size())));
}

int PickByWeights(const Settings& settings, std::span<const Member> front,
                  std::span<const double> weights) {
  return PickWeighted(ObjectivesOf(settings, front, Indices(static_cast<int>(front.size()))),
                      weights);
}

absl::StatusOr<int> Recommend(const Settings& settings, std::span<const Member> front) {
  const int count = static_cast<int>(front.size());
  if (settings.pick == Pick::kIndex) {
    if (settings.pick_index >= 0 && settings.pick_index < count) return settings.pick_index;
    return Refusal("--pick is %d, but the front has only members 0 to %d. Pick one of those.",
                   settings.pick_index, count - 1);
  }
  std::vector<int> rows = Indices(count);
  std::erase_if(rows, [&](int row) { return !MeetsTolerance(settings, front[row]); });
  if (rows.empty()) return PickAutomatically(settings, front);
  if (settings.weights.empty() && !settings.preferences.empty()) {
    rows = PreferredRows(settings, front, rows);
  }
  const Points table = ObjectivesOf(settings, front, rows);
  if (settings.pick == Pick::kKnee) return rows[PickKnee(table)];
  if (settings.pick == Pick::kHypervolume) return rows[PickHypervolume(table)];
  if (!settings.weights.empty()) return rows[PickWeighted(table, settings.weights)];
  return BestStanding(settings, front, rows);
}

}  // namespace skerry
