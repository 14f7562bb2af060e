// How far points lie from a member.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/job/result.h"

namespace skerry {

struct Deviations {
  Points closest;
  // Where HasSides, negative behind a surface's normal du x dv, or to the right of a plane curve.
  std::vector<double> distance;
  std::vector<int> faces = {};  // The nearest one, where the member has a solid.
};

bool HasSides(const Member& member);

// Divides each coordinate by its entry of Result::axis_scales, if there are any.
void ScaleAxes(const std::vector<double>& axis_scales, Points& points);
Member WithScaledAxes(const std::vector<double>& axis_scales, Member member);

// To the nearest of the member's curves or trimmed faces. The closest points
// are in the cloud's own frame. Requires equal dimensions.
Deviations MeasureDeviations(const Member& member, const Points& cloud,
                             const std::vector<double>& axis_scales = {});

// A round number a little above nearly all of the distances' sizes, for the end of a colour scale.
double ColourRange(const std::vector<double>& distances);

}  // namespace skerry
