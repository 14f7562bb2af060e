// Least squares for a chain's vertices and bends, under its tangent joins and exact dimensions.
// It sees the points only through the links' moments, so its cost does not grow with their number.
#pragma once

#include <vector>

#include "core/outline/chain.h"

namespace skerry::outline {

// Stops once the sum of squares is known to about `precision`. The constraints then hold nearly.
// False if they do not, or if the chain has degenerated.
bool Adjust(Chain& chain, double precision);

// As Adjust, until the constraints hold to rounding.
bool AdjustExactly(Chain& chain, double precision);

// The sum of squared distances from each link's points to its whole line or circle.
double CarrierMisfit(const Chain& chain);

// The variances of what a link's points say of it, where each has a variance of 1.
struct LinkVariances {
  double direction = 0;  // Of a line.
  double radius = 0;     // This and the next are of an arc.
  double centre = 0;     // Summed over x and y.
};

// For an adjusted chain. None, if it is degenerate.
std::vector<LinkVariances> VariancesOf(const Chain& chain);

}  // namespace skerry::outline
