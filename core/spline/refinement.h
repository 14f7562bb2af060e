// Changes of basis that keep the shape, for curves and surfaces alike. A surface is refined in u
// as a curve whose "points" are whole rows of its net.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/spline/knot_vector.h"

namespace skerry::refinement {

// Each takes the distinct control points of `knots`, an equal number for each function, and their
// weights if any, and changes all three.
void InsertKnot(double u, KnotVector& knots, Points& control, std::vector<double>& weights);
void Clamp(KnotVector& knots, Points& control, std::vector<double>& weights);

}  // namespace skerry::refinement
