#pragma once

#include "core/base/points.h"

namespace skerry {

// The step of which one coordinate takes only whole multiples, each many times over, as rounded
// readings and the columns of a raster do. 0 if there is none.
double QuantisationStep(const Points& points, int axis);

}  // namespace skerry
