// Where on a fit a change is most likely to pay.
#pragma once

#include <vector>

#include "core/curve/fit.h"

namespace skerry::curve_fit {

// Places, each a parameter plus Fit::seam, and how much each promises.
struct Hints {
  std::vector<double> places;
  std::vector<double> weights;

  void Add(double place, double weight) {
    places.push_back(place);
    weights.push_back(weight);
  }
};

// For each span, where a knot might go. The weight is the span's largest squared distance if
// `minimax`, else the part of its sum of squares that is shape rather than noise.
Hints Misfits(const Fit& fit, bool minimax);

// For each distinct inner knot, a weight that is high if the curve would hardly miss it.
Hints IdleKnots(const Fit& fit);

// The peaks of curvature that are not yet corners, weighted by how sharp they are.
Hints SharpBends(const Fit& fit);

}  // namespace skerry::curve_fit
