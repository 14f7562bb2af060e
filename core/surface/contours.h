#pragma once

#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/surface/coverage.h"

namespace skerry {

// The outlines of the covered region, in pixels, with the region on their left. They pass through
// the middles of pixels' edges, so no two touch.
std::vector<Points> TraceContours(const Coverage& coverage);

// Positive for an outline, negative for a hole.
double SignedArea(const Points& polygon);

// Whether any of the closed polygons crosses itself or another.
bool AnyCross(std::span<const Points> polygons);

}  // namespace skerry
