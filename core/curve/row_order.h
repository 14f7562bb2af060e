// What the order of the rows says about the curve.
#pragma once

#include <vector>

#include "core/curve/path.h"
#include "core/job/settings.h"

namespace skerry::curve_fit {

struct RowOrder {
  bool shuffled = false;  // The next row is hardly nearer than any other.
  bool flowing = false;   // Each step carries on in the direction of the last.
  bool creeping = false;  // The steps are small beside the cloud.
  bool pieced = false;    // Some step is far longer than the rest, and off the line at both ends.
};

RowOrder JudgeRowOrder(const Points& rows);

// Whether the first or last row lies on the way that the others are heading, and no farther off
// than they reach themselves.
bool ContinuesRows(const Points& rows, int end);

// The indices of the rows that are no spikes: lone rows far from those before and after.
std::vector<int> SteadyRows(const Points& rows);

// The path of ordered rows, less their noise and their standing still.
Path FollowRows(const Sample& sample, Closure closure, bool fix_ends);

}  // namespace skerry::curve_fit
