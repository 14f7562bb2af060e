// A curve together with the points that it is matched with.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/curve/problem.h"
#include "core/kernel/curve_pieces.h"

namespace skerry::curve_fit {

// A point's match. A guard is a point of our own, on the chord across a wide gap in the data: it
// keeps the curve calm there, and pulls only from farther away than its slack.
struct Site {
  static constexpr int kGuard = -1;

  int index = kGuard;  // In the problem's sample.
  double u = 0;
  double squared_distance = 0;
  double slack = 0;
  double weight = 1;  // In least squares.
  bool apex = false;  // See core/curve/apexes.h.

  bool guard() const { return index == kGuard; }
};

// The square of what is left of a distance beyond `slack`.
inline double SquaredExcess(double squared_distance, double slack) {
  return slack == 0 ? squared_distance : Square(std::max(0.0, std::sqrt(squared_distance) - slack));
}

// How an open curve ends: where the points do, at a given point, or in the rest of a longer curve.
enum class End { kFree, kFixed, kJoint };

struct Fit {
  Curve curve;
  Points points;  // One for each site, in order along the curve.
  std::vector<Site> sites;
  End head = End::kFree;
  End tail = End::kFree;
  // How far a loop's seam has been moved. A parameter plus this names a place for good.
  double seam = 0;
  double length = 0;  // Of the whole curve when it was attached, even in an excerpt.

  // The control points and knots that may change are those from the first to the last.
  int FirstFreeControl() const;
  int LastFreeControl() const;
  int FirstFreeKnot() const;
  int LastFreeKnot() const;
};

// Matches the problem's points with the genome's curve, and posts the guards.
Fit Attach(const Problem& problem, const Genome& genome);

// What is inherited from `fit`.
Genome Detach(const Problem& problem, const Fit& fit, const Style& style);

// Adds points, each matched with its closest place. The fit can then no longer be detached.
void AddSites(const Points& points, Fit& fit);

// The sites' feet, where `pieces` are the fit's curve. Foot i has row i.
std::vector<Foot> FeetOf(const Fit& fit, const CurvePieces& pieces);
void StoreFeet(const CurvePieces& pieces, const std::vector<Foot>& feet, Fit& fit);

// Moves a loop's seam to its knot number `knot`. The shape stays.
void MoveSeam(int knot, Fit& fit);

// A basis like `basis` on other knots. Those of a loop outside its domain are not read.
KnotVector WithKnots(const KnotVector& basis, std::vector<double> knots);

}  // namespace skerry::curve_fit
