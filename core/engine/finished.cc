#include "core/engine/finished.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/engine/soundness.h"
#include "core/job/front.h"

namespace skerry::engine {

absl::StatusOr<std::vector<std::vector<Finished>>> SortIntoGroups(
    const JobPlan& plan, std::span<const std::string_view> outputs) {
  std::vector<std::vector<Finished>> groups(plan.groups.size());
  for (const std::string_view output : outputs) {
    SKERRY_ASSIGN_OR_RETURN(const auto list, Unpack<std::vector<Bytes>>(output));
    for (const Bytes& bytes : list) {
      const auto [packed, group] = SplitTag(bytes);
      if (group < 0 || group >= groups.size()) return DamagedInput();
      SKERRY_ASSIGN_OR_RETURN(Finished one, Unpack<Finished>(packed));
      if (IsSound(plan.settings, one.member)) groups[group].push_back(std::move(one));
    }
  }
  return groups;
}

std::vector<Member> WithoutSelfIntersections(const Settings& settings,
                                             std::span<const Finished> finished) {
  constexpr double kMostErrorRatio = 2;  // What a sound face may cost, against the pick's error.
  std::vector<Member> all;
  std::vector<Member> sound;
  for (const auto& [member, diagnosis] : finished) {
    all.push_back(member);
    if (!diagnosis.self_intersects) sound.push_back(member);
  }
  if (sound.size() == all.size()) return sound;
  const Member& pick = all[PickAutomatically(settings, all)];
  const auto replaces = [&](const Member& member) {
    if (settings.tolerance && MeetsTolerance(settings, pick))
      return MeetsTolerance(settings, member);
    return member.metrics.at(Objective::kError) <=
           kMostErrorRatio * pick.metrics.at(Objective::kError);
  };
  if (std::ranges::none_of(sound, replaces)) sound.push_back(pick);
  return sound;
}

std::vector<Remarks> WarningsOf(const Member& recommended,
                                std::span<const std::vector<Finished>> groups) {
  std::vector<Remarks> remarks(groups.size());
  for (size_t group = 0; group < groups.size(); ++group) {
    const auto holds = [group](const auto& splines, const auto& own) {
      return group < splines.size() && own.size() == 1 && splines[group] == own[0];
    };
    const auto part = std::ranges::find_if(groups[group], [&](const Finished& one) {
      return holds(recommended.curves, one.member.curves) ||
             holds(recommended.surfaces, one.member.surfaces);
    });
    if (part != groups[group].end()) remarks[group].notices = part->diagnosis.warnings;
  }
  return remarks;
}

}  // namespace skerry::engine
