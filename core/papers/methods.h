#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The published curve and surface methods, as lines of the engine's table.
std::vector<MethodInfo> PublishedMethods();

namespace papers {

// Sabsch, Braune, Dockhorn and Kruse, "Using a multiobjective genetic algorithm for curve
// approximation", and the baseline that they compare it with.
MethodInfo EaFitMethod();
MethodInfo PcaFitMethod();

// Weinert and Mehnen, "Discrete NURBS-surface approximation using an evolutionary strategy".
MethodInfo EsMethod();

// Wagner, Michelitsch and Sacharow, "On the design of optimisers for surface reconstruction", 2007.
MethodInfo SmsEmoaMethod();
MethodInfo SvdMethod();
MethodInfo HybridMethod();

}  // namespace papers
}  // namespace skerry
