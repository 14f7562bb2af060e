#pragma once

#include <array>

#include "core/base/points.h"
#include "core/spline/curve.h"

namespace skerry {

// All lengths are in pixels.
struct LoopOptions {
  std::array<double, 2> box;  // The loop stays between the origin and this corner.
  bool seams = false;         // The sides x = 0 and x = box[0] are a tube's seam.
  double spacing = 1;         // Of the points; finer raggedness is no feature.
  double inward = 1;          // How far the loop may cut into the region.
  double outward = 1;         // How far it may stand off.
};

// A closed cubic with few knots that hugs the outer bumps of a contour, with a triple knot at each
// corner. Where the contour runs along a seam, so does the loop.
Curve FitLoop(const LoopOptions& options, const Points& contour);

}  // namespace skerry
