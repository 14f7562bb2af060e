// Which plane curves are the holes of which.
#pragma once

#include <vector>

#include "core/job/result.h"
#include "core/spline/segments.h"

namespace skerry {

// The indices of the curves of each part: an outer loop and then its holes, or one open curve. A
// loop within a hole starts another part. `polylines` follow the curves.
std::vector<std::vector<int>> PartsOf(const std::vector<Curve>& curves,
                                      const std::vector<Points>& polylines);

// The lines and arcs of one of the result's curves. None, unless it was fitted with `--arcs`.
std::vector<Segment> SegmentsIn(const Result& result, const Curve& curve);

}  // namespace skerry
