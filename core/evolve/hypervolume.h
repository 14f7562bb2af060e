// Exact hypervolume of minimised objectives, in any dimension: While, Bradstreet and Barone, "A
// fast way of calculating exact hypervolumes", 2012. Rows may repeat or dominate each other.
#pragma once

#include <span>
#include <vector>

#include "core/base/points.h"

namespace skerry {

// The volume below `reference` that some row dominates.
double Hypervolume(const Points& objectives, std::span<const double> reference);

// For each row, the volume that it alone dominates.
std::vector<double> HypervolumeContributions(const Points& objectives,
                                             std::span<const double> reference);

}  // namespace skerry
