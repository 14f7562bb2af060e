#pragma once

#include <span>

#include "core/base/points.h"
#include "core/spline/surface.h"

namespace skerry {

// S(u[i], v[j]) in row i * v.size() + j, at a few operations a point.
Points EvaluateGrid(const Surface& surface, std::span<const double> u, std::span<const double> v);

}  // namespace skerry
