#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The fairing methods, as lines of the engine's table.
std::vector<MethodInfo> FairingMethods();

namespace fairing {

// The default for `skerry fair`.
MethodInfo SmoothingMethod();

// Lin, Shu, Yun and Hu, "An algorithm for fairing data points based on genetic algorithm".
MethodInfo GeneticMethod();

// A biquintic surface that minimises a weighted sum of error, strain and ellipticity.
MethodInfo MulticriteriaMethod();

}  // namespace fairing
}  // namespace skerry
