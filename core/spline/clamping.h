#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/spline/knot_vector.h"

namespace skerry {

// Moves a spline onto knots.Clamped() and keeps its shape. `control` has an equal number of points
// for each distinct function, so a surface is clamped in u as a curve whose "points" are whole rows
// of its net. `weights` may be empty.
void ClampSpline(KnotVector& knots, Points& control, std::vector<double>& weights);

}  // namespace skerry
