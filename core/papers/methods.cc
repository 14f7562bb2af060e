#include "core/papers/methods.h"

namespace skerry {

std::vector<MethodInfo> PublishedMethods() { return {}; }

}  // namespace skerry
