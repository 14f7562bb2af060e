// Curves whose points crowd into a part of their length, as where a tracker lingers. A plain sample
// of such a cloud misses the rest, or takes it for clutter.
#pragma once

#include <vector>

#include "core/cloud/frame.h"

namespace skerry {

// The cloud is thinned in cells at least this wide, as a share of its size.
inline constexpr double kThinningCell = 1.0 / 64;

// The rows, rising, that remain when the crowded places are thinned to a few times the density of
// the sparse stretches. Nothing if the cloud has no such stretches; clutter is none. The points
// named do not depend on the order of the rows.
std::vector<int> ThinCrowdedStretches(const CloudView& cloud);

}  // namespace skerry
