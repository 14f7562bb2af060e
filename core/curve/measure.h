// The objectives of a curve.
#pragma once

#include <span>

#include "core/cloud/frame.h"
#include "core/job/result.h"

namespace skerry::curve_fit {

// Each point's distance from the curve, from a cold start.
std::vector<double> CloudDistances(const Curve& curve, const CloudView& cloud);

// The RMS distance from about `count` places along the curve to the nearest of the points.
double Overhang(const Curve& curve, const Points& points, int count);

// The member that is this curve, with its errors and the job's objectives on the whole cloud.
// `distances` are CloudDistances; `outliers` are sorted rows to leave out.
Member MeasureCurve(const Settings& settings, const CloudView& cloud, const Curve& curve,
                    std::span<const double> distances, std::span<const int> outliers);

}  // namespace skerry::curve_fit
