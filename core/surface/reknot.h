#pragma once

#include "core/spline/surface.h"

namespace skerry {

// The surface on other knots of the same domain and closure that is nearest to `surface`, parameter
// for parameter. It is the same shape where the new knots include the old.
Surface Reknotted(const Surface& surface, const KnotVector& u, const KnotVector& v);

// The same shape, continued past each open edge by up to `margin` of its domain, and put back on
// the unit square.
Surface Widened(const Surface& surface, double margin);

}  // namespace skerry
