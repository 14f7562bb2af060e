// The mutations: changes to the free knots of a stretch of a fit, about the parameter `u`. Each
// keeps the shape as well as it can, and returns false, changing nothing, where it does not apply.
#pragma once

#include "core/curve/fit.h"
#include "core/evolve/rng.h"

namespace skerry::curve_fit {

bool AddKnot(double u, Rng& rng, Fit& fit);
bool DropKnot(double u, Rng& rng, Fit& fit);
// Brings a nearby knot to `u`.
bool FetchKnot(double u, Rng& rng, Fit& fit);
// Scatters a few knots afresh over the room that they have.
bool ScatterKnots(double u, Rng& rng, Fit& fit);
// Replaces the `replaced` nearest knots by a corner: a knot repeated `degree` times.
bool MakeCorner(double u, int replaced, Fit& fit);

// The other parent of a crossover: a fit to the same sample, whose sites are found by their index.
struct Donor {
  explicit Donor(const Fit& fit);

  Curve curve;
  std::vector<Site> sites;
};

// The crossover. Takes the donor's knots and shape for a run of spans, if it fits their points
// better there. One knot is worth `knot_squares` in the sum of squared distances.
bool SpliceKnots(const Donor& donor, double u, double knot_squares, Rng& rng, Fit& fit);

}  // namespace skerry::curve_fit
