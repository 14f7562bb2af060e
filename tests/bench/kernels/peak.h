#pragma once

#include <cstdint>

namespace skerry {

// Runs independent multiply-adds in registers on the chosen vector target, and returns how many
// floating-point operations that was. No kernel can go faster.
int64_t SpinMultiplyAdds();

}  // namespace skerry
