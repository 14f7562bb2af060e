// The contest takes points to be spread evenly along the curve, so it would rather set a far end
// point aside than run on to it. In a cloud without clutter, that point is no accident.
#pragma once

#include <optional>

#include "core/curve/rival.h"

namespace skerry::curve_fit {

// The unordered rival, extended to the strays that continue its ends. Nothing if there are none, or
// if so many others lie about that some would by chance.
std::optional<Rival> ReachFarEnds(const Evidence& evidence, const Rival& rival);

}  // namespace skerry::curve_fit
