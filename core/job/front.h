// From finished members to a front, and from a front to the member that is recommended.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/job/result.h"
#include "core/job/settings.h"

namespace skerry {

inline constexpr int kLargestFront = 16;

// Drops twins and dominated members, and sorts the rest from the plainest to the closest. The best
// answer to a tolerance always stays: members that would dominate it go instead.
std::vector<Member> MakeFront(const Settings& settings, std::vector<Member> members);

// True also where there is no tolerance.
bool MeetsTolerance(const Settings& settings, const Member& member);

// What `--pick auto` takes: the lowest score. Under a tolerance, the fewest control points that
// meet it and then the lowest score; or, if none meets it, the closest.
int PickAutomatically(const Settings& settings, std::span<const Member> front);

// The member with the least weighted sum of the objectives, each scaled to its range.
int PickByWeights(const Settings& settings, std::span<const Member> front,
                  std::span<const double> weights);

// The member that `--pick` or `--weights` chooses, among those that the tolerance and the
// preferences allow. Fails if `--pick` is an index past the front.
absl::StatusOr<int> Recommend(const Settings& settings, std::span<const Member> front);

}  // namespace skerry
