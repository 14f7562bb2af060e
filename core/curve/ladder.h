// The sizes that a front of curves has. Most are rungs of one fixed ladder, so that all islands
// work on the same ones.
#pragma once

#include <vector>

#include "core/curve/plan.h"
#include "core/job/settings.h"

namespace skerry::curve_fit {

// Rising, about the size `best` that would be recommended.
std::vector<int> FrontSizes(const Settings& settings, const SearchPlan& plan, int best);

// The number of the lowest rung that is no smaller than `size`.
int RungOf(int size);

// Whether some objective needs fits with a penalty, or both kinds of error.
bool VariesStyle(const Settings& settings);

}  // namespace skerry::curve_fit
