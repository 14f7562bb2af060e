#pragma once

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"
#include "core/spline/surface.h"

namespace skerry {

// The surface that minimises the sum of |S(u, v) - point|^2 at the given feet, plus `smoothing` > 0
// times the thin-plate energy. With normalised points, the default only settles empty spans.
Surface FitSurfaceAt(const KnotVector& u, const KnotVector& v, const Points& points,
                     SurfaceFeet feet, double smoothing = 1e-6);

}  // namespace skerry
