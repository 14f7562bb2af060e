// Measures of a control net that several parts of the surface method share.
#pragma once

#include <array>
#include <vector>

#include "core/spline/surface.h"

namespace skerry {

// A control point as (wx, wy, wz, w).
std::array<double, 4> HomogeneousControl(const Surface& surface, int index);

// From each distinct control point's Greville abscissa to the next one's, round the seam if closed.
std::vector<double> GrevilleSteps(const KnotVector& knots);

// The mean length of the net's lines along u and along v. Both are positive.
std::array<double, 2> SideLengths(const Surface& surface);

// The distinct counts, each at least `least`, of a net of about `size` control points whose cells
// are about square on a patch with these sides.
std::array<int, 2> NetOfSize(int size, std::array<double, 2> sides, int least);

}  // namespace skerry
