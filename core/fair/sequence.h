// Ordered points, as both ways of fairing them see and measure them.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/job/method.h"

namespace skerry::fairing {

// Every member of a front holds every point, so results would outgrow the stores past this.
inline constexpr int kLongestSequence = 2'000'000;

// A cloud's rows in order. A row that repeats the one before it, or that closes a loop by repeating
// the first, counts once and is faired with its twin.
struct Sequence {
  Points points;
  std::vector<int> places;  // For each row, its point.
  bool closed = false;
};

// Decides, unless the settings do, whether the rows form a loop. Refuses too long a sequence.
absl::StatusOr<bool> DecideClosed(const Settings& settings, const CloudView& cloud,
                                  Remarks& remarks);

Sequence ReadSequence(const CloudView& cloud, bool closed);

// `index` brought into [0, count), round a loop.
inline int Around(int index, int count) {
  return index >= 0 && index < count ? index : (index % count + count) % count;
}

// The discrete integral of squared curvature: 2 |q' - q|^2 / (l' + l) for each two edges that meet,
// with unit directions q, q' and lengths l, l'. This is twice Lin's equation 3. Turns onto and off
// an edge that `corners` marks (edge i leaves point i) are not counted.
double DiscreteStrain(const Points& points, bool closed, std::span<const char> corners = {});

// Writes the step from point `index` to the chord between two others, less `inset` of it at each
// end.
void StepToChord(const Points& points, int index, int before, int after, double inset,
                 double* step);

// Draws each of `moved` back to within `tolerance` of where it was.
void LimitMoves(const Points& original, double tolerance, Points& moved);

// The member for a faired sequence: a point for each row, within the tolerance and with the ends
// fixed if the settings say so, and its metrics.
Member FairedMember(const Settings& settings, const Sequence& sequence, Points faired,
                    std::span<const char> corners = {});

// What FairedMember measures.
std::vector<Objective> SequenceObjectives();

}  // namespace skerry::fairing
