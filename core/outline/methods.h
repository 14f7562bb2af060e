#pragma once

#include <vector>

#include "core/job/method.h"

namespace skerry {

// The method of `--arcs`.
std::vector<MethodInfo> OutlineMethods();

}  // namespace skerry
