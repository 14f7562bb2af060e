// Lines that help to judge a spline. Each result is a list of segments, two rows each, in three
// dimensions.
#pragma once

#include "core/base/points.h"
#include "core/job/result.h"

namespace skerry::report {

// Appends the segments between neighbouring rows of `polyline`.
void AppendSegments(const Points& polyline, Points& segments);

// The control polygons and nets.
Points ControlNet(const Member& member);

// Teeth that point away from the centres of curvature, and the line through their tips. The long
// ones are about `reach` long.
Points CurvatureComb(const Points& polyline, double reach);

}  // namespace skerry::report
