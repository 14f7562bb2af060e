// The spline through the points, with a control point for each. No fit needs more, and with few
// points no fit should be wilder.
#pragma once

#include <optional>

#include "core/curve/path.h"

namespace skerry::curve_fit {

// Passes through the path's nodes in their order. Nothing if they are too few for the problem's
// degree, or too many for a curve.
std::optional<Genome> Interpolate(const Problem& problem, const Path& path);

}  // namespace skerry::curve_fit
