#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The lines of the engine's table for solids and shells.
std::vector<MethodInfo> SolidMethods();

}  // namespace skerry
