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

// The `chosen` rows, and then whichever adds most volume, until there are `count` or none adds a
// share worth having. The reference lies a tenth of the front's range beyond it.
std::vector<int> ExtendByHypervolume(const Points& objectives, std::vector<int> chosen, int count);

}  // namespace skerry
