#pragma once

#include "core/kernel/surface_system.h"
#include "core/spline/surface.h"

namespace skerry {

// Keeps a step from moving the patch's edges inwards or outwards, with a damping of `weight`. They
// may still slide along themselves, and move along the normal.
void HoldRim(const Surface& surface, double weight, SurfaceSystem& system);

}  // namespace skerry
