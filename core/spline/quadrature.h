#pragma once

#include <array>
#include <vector>

#include "core/spline/knot_vector.h"

namespace skerry {

struct GaussNode {
  double place;
  double weight;
};

// The four-point Gauss-Legendre rule on [0, 1], exact up to degree 7.
inline constexpr std::array<GaussNode, 4> kGaussRule = {{{0.0694318442029737, 0.1739274225687269},
                                                         {0.3300094782075719, 0.3260725774312731},
                                                         {0.6699905217924281, 0.3260725774312731},
                                                         {0.9305681557970263, 0.1739274225687269}}};

// The edges of at least `fewest` cells that cover the domain, none of them across a knot.
inline std::vector<double> QuadratureCells(const KnotVector& knots, int fewest) {
  const int spans = static_cast<int>(knots.Breaks().size()) - 1;
  return knots.Samples((fewest + spans - 1) / spans);
}

}  // namespace skerry
