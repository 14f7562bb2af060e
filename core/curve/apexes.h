// Where the points turn back at a sharp vertex, as at a trailing edge, a curve can run far past it
// and still be near them all. Such a point is therefore matched with the curve's own apex.
#pragma once

#include <vector>

#include "core/curve/arc_table.h"
#include "core/curve/fit.h"

namespace skerry::curve_fit {

// Sets Site::apex. The fit must have no guards yet.
void MarkApexes(const Problem& problem, Fit& fit);

// Pins each apex's foot where the curve, between the feet of its neighbours, reaches farthest along
// the vertex's bisector. Foot i is that of site i.
void PinApexes(const Fit& fit, const CurvePieces& pieces, const ArcTable& arc,
               std::vector<Foot>& feet);

}  // namespace skerry::curve_fit
