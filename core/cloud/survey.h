// What a cloud looks like before anything is fitted. These suit samples of up to some 50,000
// distinct points.
#pragma once

#include <vector>

#include "core/base/dense.h"
#include "core/base/points.h"

namespace skerry {

struct PrincipalAxes {
  std::vector<double> centre;
  EigenSystem spread;  // Variances, and their directions.
};

PrincipalAxes FindPrincipalAxes(const Points& points);

// The rows, in order, that remain when those far lonelier than most are dropped as clutter.
// A thinly sampled stretch of a curve or a sheet is not clutter.
std::vector<int> CrowdedRows(const Points& points);

inline constexpr int kFewestForSheet = 16;  // The smallest cubic net.

// 1 where the points follow a curve, however thick its noise; 2 for a sheet; 3 for a filled
// volume. Clutter is ignored. Points in two coordinates, and fewer than kFewestForSheet, always
// count as a curve.
int IntrinsicDimension(const Points& points);

}  // namespace skerry
