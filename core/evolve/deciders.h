// Ways to recommend one row of a front. Each first scales every objective to its range.
#pragma once

#include <span>

#include "core/base/points.h"

namespace skerry {

// The row that bulges farthest from the plane through the front's extremes.
int PickKnee(const Points& front);

// The row whose loss would cost the most hypervolume.
int PickHypervolume(const Points& front);

// The row with the least weighted sum.
int PickWeighted(const Points& front, std::span<const double> weights);

}  // namespace skerry
