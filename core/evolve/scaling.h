// Puts objectives of different units on a common footing.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry {

// Maps each column's finite range to [0, 1]. A constant column becomes 0; infinities go to the
// ends.
Points ScaledToRange(const Points& objectives);

// The positive a of the plane a . x = 1 through the rows of `scaled` that lie closest to each axis.
// All ones where those rows span no such plane.
std::vector<double> PlaneThroughExtremes(const Points& scaled);

}  // namespace skerry
