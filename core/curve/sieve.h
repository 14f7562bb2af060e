// Tells noise from shape, and stray points from noise.
#pragma once

#include <tuple>
#include <vector>

#include "core/curve/fit.h"

namespace skerry::curve_fit {

// The standard deviation of the points in one direction across the curve. It is taken from fourth
// differences of the points themselves, so it hardly depends on how well the curve fits them.
double EstimateNoise(const Problem& problem, const Fit& fit);

// The distances along the curve between neighbouring points, and round a loop from last to first.
std::vector<double> Spacings(const Fit& fit);

// The log-likelihood that points gain from passes of the curve other than the nearest, as at a
// crossing or in a cusp, where the noise has this `deviation`.
double OverlapCredit(const Fit& fit, double deviation);

// The rival explanation of a point: that it was dropped anywhere in the cloud's room.
struct Clutter {
  double log_volume = 0;
  double share = 0;  // Of all points.
};

// A tube about a curve, outside which a point is stray.
struct Sieve {
  Curve curve;
  std::vector<double> u;       // Rising.
  std::vector<double> reach;   // The tube's radius from each u on.
  std::vector<double> weight;  // What a point there counts for in least squares.
  // The tube covers the curve between these parameters, and has round caps of at least end_reach.
  double start = 0;
  double end = 1;
  double end_reach = 0;

  // The indices of the points that lie outside, rising.
  std::vector<int> Strays(const Points& points) const;

  Sample Weighed(Sample sample) const;

  auto Fields() { return std::tie(curve, u, reach, weight, start, end, end_reach); }
};

// The tube holds what noise explains better than clutter does. It widens where the points are
// noisier or sparser, and where the curve misses a run of them, so a feature is never stray.
// `thinned` says that the cloud has more points than the sample, which may reach farther.
Sieve MakeSieve(const Problem& problem, const Fit& fit, const Clutter& clutter, bool thinned);

}  // namespace skerry::curve_fit
