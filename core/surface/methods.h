#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The default method for surfaces, as lines of the engine's table.
std::vector<MethodInfo> SurfaceMethods();

}  // namespace skerry
