#pragma once

#include "core/base/points.h"

namespace skerry {

// The variance inflation of noise that neighbouring points share, as a depth camera's is: how many
// points of `sample` tell as much of a broad shape as one independent point would. 1 where the
// noise is white, or cannot be told from the shape. `sample` must be in random order.
double NoiseInflation(const Points& sample);

}  // namespace skerry
