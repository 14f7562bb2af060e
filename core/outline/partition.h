// Cuts a track into runs that each fit one line or one circle, by dynamic programming.
#pragma once

#include <vector>

#include "core/outline/chain.h"
#include "core/outline/track.h"

namespace skerry::outline {

// Neighbouring runs share a point. Round a loop, the indices go on past the last point.
struct Run {
  int first = 0;
  int last = 0;
  bool straight = true;
  double misfit = 0;  // The sum of squared distances.

  // The numbers that it takes. A run of two points only steps to the second.
  int Parameters() const { return last - first == 1 ? 1 : straight ? 2 : 3; }
};

// Nearly the runs with the least sum of misfits plus `price` for each parameter. A loop is cut open
// at point `seam`.
std::vector<Run> Partition(const Track& track, double price, int seam = 0);

// Whether points with this spread and mean step are dense enough to show an arc. The corners of an
// octagon lie on a circle too.
bool ShowsArc(double spread, double step);

// The chain through the shared points of the best partition, not yet adjusted.
Chain ChainOfRuns(const Track& track, double price);

// A first guess at one circle for the whole track.
Chain CircleAbout(const Track& track);

}  // namespace skerry::outline
