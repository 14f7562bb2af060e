#include "core/curve/methods.h"

namespace skerry {

std::vector<MethodInfo> CurveMethods() { return {}; }

}  // namespace skerry
