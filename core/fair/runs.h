// Lin's subdivision of a sequence at its feature points, and the joining of the faired runs.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/fair/sequence.h"

namespace skerry::fairing {

inline constexpr int kLongestRun = 100;

// The points `begin` to `end` - 1, counted round a loop. Runs overlap their neighbours.
struct Run {
  int begin = 0;
  int end = 0;

  auto Fields() { return std::tie(begin, end); }
};

// The points averaged over about a thirtieth of their number, but 2 to 8, to either side.
Points Blurred(const Sequence& sequence);

// The inflections and the extremes of curvature, in order. The curvature at a point is that of the
// circle through it and the points `stride` before and after it.
std::vector<int> FeaturePoints(const Points& points, int stride);

// Cuts at the feature points, and evenly where a run would still be longer than kLongestRun.
std::vector<Run> SplitIntoRuns(const Sequence& sequence);

// One run for the whole sequence.
Run WholeRun(const Sequence& sequence);

Points PointsOfRun(const Points& points, Run run);

// Fades each run into the next across their overlap, so that no join has a kink.
Points JoinRuns(const Sequence& sequence, std::span<const Run> runs,
                std::span<const Points> faired);

}  // namespace skerry::fairing
