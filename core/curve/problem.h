// What the search for a curve works on, and what it breeds. All lengths are normalised.
#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/job/limits.h"
#include "core/spline/curve.h"

namespace skerry::curve_fit {

// Some of a cloud's points.
struct Sample {
  Points points;
  std::vector<int> rows;             // In the cloud. They rise where the problem is ordered.
  std::vector<double> weights = {};  // Below 1 where the noise is wider than usual; or none.

  int size() const { return points.size(); }
  Sample Subset(const std::vector<int>& indices) const {
    Sample subset{points.Rows(indices), {}};
    for (const int index : indices) {
      subset.rows.push_back(rows[index]);
      if (!weights.empty()) subset.weights.push_back(weights[index]);
    }
    return subset;
  }
  auto Fields() { return std::tie(points, rows, weights); }
};

struct Problem {
  Sample sample;  // Without outliers.
  bool ordered = false;
  bool fix_ends = false;
  int degree = 3;
  int freedom = 1;       // The directions across the curve in which the points can stray.
  double noise = 0;      // Their standard deviation in one such direction.
  double spacing = 0;    // The usual distance along the curve from one point to the next.
  double floor = 1e-4;   // An RMS error below this is not worth more control points.
  double tolerance = 0;  // None if 0.
  double guard_gap = 1;  // The curve is watched between neighbours that are farther apart.
  int most = kMaxCurveControlPoints;
  bool vertices = false;  // The points are a polygon's, so their zigzag is no noise.
  // How many inflections points in a plane vouch for, if their noise lets that show.
  std::optional<int> inflections;

  auto Fields() {
    return std::tie(sample, ordered, fix_ends, degree, freedom, noise, spacing, floor, tolerance,
                    guard_gap, most, vertices, inflections);
  }
};

// What the inner fit minimises: the squared or the largest distance, and two optional penalties.
struct Style {
  bool minimax = false;
  double stiffness = 0;  // Times the control polygon's strain.
  double tension = 0;    // Times its length.

  auto Fields() { return std::tie(minimax, stiffness, tension); }
};

// A row of an ordered cloud, and the parameter at which the curve passes it. Marks tell the passes
// of a path over the same ground apart. Round a loop, the parameter carries on past 1.
struct Mark {
  int row = 0;
  double u = 0;

  auto Fields() { return std::tie(row, u); }
};

struct Genome {
  Curve curve;              // Its parameter runs from 0 to 1.
  std::vector<Mark> marks;  // A few to a span; none where the problem is unordered.
  Style style;
  double error = 0;  // RMS, on the sample.

  auto Fields() { return std::tie(curve, marks, style, error); }
};

}  // namespace skerry::curve_fit
