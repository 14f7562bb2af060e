#include "core/fair/methods.h"

namespace skerry {

std::vector<MethodInfo> FairingMethods() { return {}; }

}  // namespace skerry
