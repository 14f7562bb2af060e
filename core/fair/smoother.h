// A quintic smoothing spline through a sequence, in time linear in the points.
//
// The curve x(t) minimises  sum of w |x(t_i) - point_i|^2 + integral of |x'''|^2 / give.  Unlike a
// penalty on x'', this one hardly pulls an arc towards its chord. It is computed as a Kalman
// smoother of (x, x', x''), which stays accurate for any spacing and any stiffness: Wecker and
// Ansley (1983), in the disturbance form of de Jong (1989).
#pragma once

#include <tuple>
#include <vector>

#include "core/base/points.h"

namespace skerry::fairing {

// A sequence and the structure with which it is smoothed. Edge i runs from point i to the next; an
// open track's last edge is unused.
struct Track {
  Points points;
  bool closed = false;
  // Penalise x'' instead, which lowers the strain faster and cuts across arcs.
  bool taut = false;
  double noise = 0;  // The standard deviation of each coordinate.
  // For each point:
  std::vector<double> weights;
  Points tangents;  // Unit, or zero while unknown. Scatter along them is not counted as misfit.
  // For each edge:
  std::vector<double> gaps;   // The step in t.
  std::vector<double> paces;  // Its length if the rows were evenly paced.
  std::vector<double> give;
  std::vector<char> corners;  // Whether the curve breaks its direction there.

  int size() const { return static_cast<int>(gaps.size()); }
  int edge_count() const { return size() - (closed ? 0 : 1); }
  // Multiplies the length over which the smoother averages, everywhere.
  void Widen(double factor);
  // Sets `taut`, and a give that averages over the same lengths as before.
  void Tauten();
  // The open track of points `begin` to `end` - 1, counted round a loop.
  Track Part(int begin, int end) const;

  // Without the points and the tangents, which are large and can be found again.
  auto Fields() { return std::tie(closed, taut, noise, weights, gaps, paces, give, corners); }
};

struct Smoothed {
  Points points;
  double misfit = 0;   // The weighted sum of squared residuals across the tangents.
  double freedom = 0;  // The degrees of freedom that the curve uses: the smoother's trace.
  // For each edge, its share of the penalty; and of the freedom, which is what that share would be
  // on average if the give were right, in variances of the noise.
  std::vector<double> edge_penalty;
  std::vector<double> edge_freedom;
};

// A loop is smoothed with a run-up of `laps` on each side. The default suits comparisons; at 2 the
// seam cannot be found.
Smoothed Smooth(const Track& track, double laps = 0.25);

}  // namespace skerry::fairing
