#pragma once

#include "core/job/method.h"
#include "core/surface/fitness.h"
#include "core/surface/plan.h"

namespace skerry {

// One epoch of the memetic search: a steady-state NSGA-II whose offspring are fitted before they
// compete, and inherit their fitted nets.
absl::StatusOr<EpochOutput> EvolveSurfaces(const Settings& settings, const SurfacePlan& plan,
                                           const EpochInput& input);

// The `smoothing` at which bending costs as much as the patch's present errors.
double BalancedSmoothing(const Patch& patch, const FitQuality& quality);

}  // namespace skerry
