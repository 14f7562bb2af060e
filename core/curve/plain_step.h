// The step for curves in many dimensions, where coupling the coordinates would cost too much and
// gain little: every residual counts in full, the knots stay, and all coordinates share one matrix.
#pragma once

#include <optional>
#include <span>

#include "core/curve/fit.h"
#include "core/kernel/curve_assembly.h"

namespace skerry::curve_fit {

bool TakesPlainSteps(const Curve& curve);

// The curve after the step, unless the equations cannot be solved. The polygon's turns and length
// are weighed as StepSystem weighs them.
std::optional<Curve> PlainStep(const Fit& fit, const CurvePieces& pieces,
                               std::span<const Foot> feet, std::span<const Grip> grips,
                               std::span<const double> turn_weights, double tension,
                               double damping);

}  // namespace skerry::curve_fit
