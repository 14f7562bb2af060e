// A member's splines as points.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/job/result.h"

namespace skerry {

// The member's curves; for a faired sequence, the polyline through its points.
std::vector<Curve> CurvesOf(const Member& member);

// Of the space that the member lies in.
int DimensionOf(const Member& member);

// Parameters from start to end that include every knot. Span i gets a step for each `step` of
// lengths[i], and at least `least` steps.
std::vector<double> StepsAlong(const KnotVector& knots, const std::vector<double>& lengths,
                               double step, int least);

// About `count` points spread along the curve, its ends and corners among them, and more where its
// spans are short. A closed curve's last point is its first.
Points SampleCurve(const Curve& curve, int count);

// Pads each point with zeros, or cuts it, to three coordinates.
Points InThreeDimensions(const Points& points);

struct Bounds {
  Vec3 low = {INFINITY, INFINITY, INFINITY};
  Vec3 high = {-INFINITY, -INFINITY, -INFINITY};

  // Takes in the first three coordinates, with z = 0 for plane points.
  void Include(const Points& points);
  double Diagonal() const { return Norm(high - low); }
  // Whether single precision would blur a shape of this size at this place.
  bool FarFromOrigin() const { return Norm(low) > 100 * Diagonal(); }
};

}  // namespace skerry
