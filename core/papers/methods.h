#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The published curve and surface methods, as lines of the engine's table.
std::vector<MethodInfo> PublishedMethods();

}  // namespace skerry
