// The lines of the engine's table that this folder provides, one for each method.
#pragma once

#include "core/job/method.h"

namespace skerry::fairing {

// The default for `skerry fair`.
MethodInfo SmoothingMethod();

// Lin, Shu, Yun and Hu, "An algorithm for fairing data points based on genetic algorithm".
MethodInfo GeneticMethod();

// A biquintic surface that minimises a weighted sum of error, strain and ellipticity.
MethodInfo MulticriteriaMethod();

}  // namespace skerry::fairing
