// How fits are measured and compared.
#pragma once

#include "core/curve/calm.h"
#include "core/curve/fit.h"

namespace skerry::curve_fit {

// What a fit, or a stretch of one, comes to. Distances count beyond each site's slack.
struct Totals {
  double squares = 0;
  double fourths = 0;
  double worst = 0;  // Of the distances, and of the detours between sites.
  double length = 0;
  double turning = 0;
  double penalty = 0;  // The style's.
  int size = 0;
  Bends bends = {};
  int inflections = 0;  // Counted only where the problem has a number to compare them with.

  // The totals once a stretch has been replaced. `worst` becomes only an upper bound.
  Totals Replacing(const Totals& before, const Totals& after) const;
};

Totals Measure(const Problem& problem, const Style& style, const Fit& fit);

// The size, with each kink counted as just more than the corner that would replace it, and each
// crease and each inflection that the points do not show as a blemish. The totals must be those of
// a whole curve.
double Bulk(const Problem& problem, const Totals& totals);

// What one more control point has to gain in log-likelihood.
double Price(const Problem& problem, bool rational);

// The variance in one direction across the curve that `totals` imply for new points.
double Variance(const Problem& problem, const Totals& totals);

// Minus the log-likelihood of the points, as Gaussian noise about places drawn evenly from the
// curve, plus `price` for each control point and a little for each turn. Lower is better.
double Surprise(const Problem& problem, const Totals& totals, double price);

// The lowest of these is the one to recommend: by Surprise, or under a tolerance by meeting it,
// then by size, then by calm.
double Score(const Problem& problem, const Totals& totals, bool rational);

// The distance that the search must keep within, so that rounding cannot break the tolerance.
double Level(const Problem& problem);

}  // namespace skerry::curve_fit
