// How the answer of a published method is measured and scored on the whole cloud.
#pragma once

#include "core/job/method.h"

namespace skerry::papers {

// The Bayesian information criterion of a curve with this RMS error on `count` points, for Gaussian
// noise about places drawn evenly from it.
double CurveScore(const Curve& curve, double error, int count);

// The member with its true metrics on every point, its score, and a surface's trim loops.
Member Measured(const Settings& settings, const CloudView& cloud, const Member& member);

}  // namespace skerry::papers
