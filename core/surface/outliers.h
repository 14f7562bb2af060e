#pragma once

#include <vector>

#include "core/cloud/frame.h"
#include "core/spline/surface.h"

namespace skerry {

// The sorted rows of the cloud that are far from `surface` or beyond the part of it that is
// covered, off the sheet that the stray-free `sample` describes, and not among enough others like
// them to be a feature that both have missed. Nothing nearer than `least_distance` is an outlier.
std::vector<int> FindSurfaceOutliers(const Surface& surface, const CloudView& cloud,
                                     const Points& sample, double least_distance);

}  // namespace skerry
