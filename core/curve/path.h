#pragma once

#include <vector>

#include "core/curve/problem.h"

namespace skerry::curve_fit {

// A first guess at the way that a curve takes.
struct Path {
  Points nodes;
  std::vector<int> rows;  // Where the cloud is ordered, the row of each node.
  bool closed = false;
  double radius = 0;  // The nodes stand for the points within about this distance.
};

// A spline that follows the path's polyline, loosely enough to round it off but too closely to take
// another way; or, if `within` is positive, to within that distance.
Genome Trace(const Problem& problem, const Path& path, double within = 0);

}  // namespace skerry::curve_fit
