// The inner fit: Levenberg-Marquardt steps that alternate with closest-point projection.
#pragma once

#include <limits>

#include "core/curve/fit.h"

namespace skerry::curve_fit {

struct Descent {
  Style style;
  int steps = 8;
  // A minimax fit may stop once it is within this distance of every point.
  double level = 0;
  // Give up when the sum of squares, or for minimax the largest distance, will not fall below this.
  double bar = std::numeric_limits<double>::infinity();
  bool rough = false;  // The curve has just been changed, so a minimax fit starts as least squares.
};

// Improves `fit`, and returns the work that it took, in units of about one point's projection.
double Descend(const Problem& problem, const Descent& descent, Fit& fit);

}  // namespace skerry::curve_fit
