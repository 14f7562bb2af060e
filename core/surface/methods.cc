#include "core/surface/methods.h"

namespace skerry {

std::vector<MethodInfo> SurfaceMethods() { return {}; }

}  // namespace skerry
