#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The fairing methods, as lines of the engine's table.
std::vector<MethodInfo> FairingMethods();

}  // namespace skerry
