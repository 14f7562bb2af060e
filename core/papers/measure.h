// Where the published methods meet the whole cloud: before the search, and after it.
#pragma once

#include "core/job/method.h"

namespace skerry::papers {

// Up to `count` distinct points, whatever the order of the rows. Says so if that leaves some out.
Points SearchSample(const CloudView& cloud, int count, Remarks& remarks);

// The Bayesian information criterion of a curve with this RMS error on `count` points, for Gaussian
// noise about places drawn evenly from it.
double CurveScore(const Curve& curve, double error, int count);

// Of the member's one spline.
int ControlPoints(const Member& member);

// The member with its true metrics on every point, its score, and a surface's trim loops.
Member Measured(const Settings& settings, const CloudView& cloud, const Member& member);

}  // namespace skerry::papers
