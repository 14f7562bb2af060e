// Faults of a curve that its distances from the points do not show.
#pragma once

#include "core/curve/arc_table.h"
#include "core/curve/fit.h"

namespace skerry::curve_fit {

// How far out and back the curve goes between neighbouring sites, beyond any calm arc.
struct Detours {
  double longest = 0;
  double squares = 0;
};

Detours FindDetours(const Fit& fit, const CurvePieces& pieces, const ArcTable& arc);

// About the greatest length for each unit of the parameter that any piece has.
double TopSpeed(const CurvePieces& pieces);

// Whether `u` is a knot that repeats `degree` times, so that the curve may turn there at once.
bool IsCorner(const KnotVector& basis, double u);

struct Bends {
  int corners = 0;  // Repeated knots at which the curve turns sharply.
  int creases = 0;  // Those at which it hardly turns, and so might as well have been smooth.
  // Other places where it turns through about a right angle or more on a very small radius. Such a
  // cusp or tiny loop should have been a corner.
  int kinks = 0;
};

Bends CountBends(const KnotVector& basis, const CurvePieces& pieces, const ArcTable& arc,
                 double small_radius);

}  // namespace skerry::curve_fit
