// One reading of a sample: a way through it, a spline along that way, and the points left out.
#pragma once

#include <vector>

#include "core/curve/judge.h"
#include "core/curve/path.h"
#include "core/curve/sieve.h"

namespace skerry::curve_fit {

// What all rivals explain.
struct Evidence {
  Problem problem;  // Its sample still holds the outliers.
  double log_volume = 0;
  int cloud_size = 0;
  bool keep_outliers = false;
  uint64_t seed = 0;
};

struct Rival {
  Problem problem;  // With the points that it keeps, and their noise.
  Genome genome;
  Sieve sieve;
  Totals totals;
  double radius = 0;    // Of its path.
  double surprise = 0;  // Of the whole sample, outliers included. Lower is likelier.
  bool misjoined =
      false;  // It is closed across a break in the points, or open where there is none.

  std::vector<int> spikes = {};  // Rows of an ordered sample that leap off the path and back.

  double deviation() const { return std::sqrt(Variance(problem, totals)); }
};

// Fits a spline along `path`, at first to the points `trusted`, with knots to spare. A path whose
// nodes are the points themselves lends them its order for a start.
Rival Sketch(const Evidence& evidence, const Sample& trusted, const Path& path);

// Gives the rival the knots that it needs and no more, so that its surprise is a fair one.
void Settle(const Evidence& evidence, Rival& rival);

}  // namespace skerry::curve_fit
