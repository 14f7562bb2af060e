#pragma once

#include "core/base/points.h"

namespace skerry {

// The step to which the heights of a sheet were rounded, along any axis, if it is so coarse that
// the points lie on flat terraces. Otherwise 0. `sample` must be in random order.
double TerraceStep(const Points& sample);

}  // namespace skerry
