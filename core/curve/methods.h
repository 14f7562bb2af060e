#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The default method for curves, as lines of the engine's table.
std::vector<MethodInfo> CurveMethods();

}  // namespace skerry
