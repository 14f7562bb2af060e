#pragma once

#include <array>
#include <vector>

#include "core/kernel/surface_system.h"
#include "core/spline/surface.h"

namespace skerry {

// The thin-plate energy of a control net, by divided differences at its Greville abscissae. It is
// zero for a plane with an affine parameterisation, and does not depend on the surface's size.
//
// The part along the normal is curvature. The part along the surface is the net's own unevenness,
// which has a weight of its own: left free, nets zigzag to chase the last few per cent of error.
class Bending {
 public:
  // For surfaces near `surface`, with sides as long as `sides`. Requires 0 <= curving <= swerving.
  Bending(const Surface& surface, std::array<double, 2> sides, double curving, double swerving);

  // From now on, measures how far the curvature departs from its mean over `surface`, not from
  // zero.
  void RestOnMeanCurvature(const Surface& surface);

  double Energy(const Surface& surface) const;
  void AddTo(const Surface& surface, SurfaceSystem& system) const;

 private:
  enum Kind { kAlongU, kAlongV, kTwist };

  struct Term {  // Of the sum of shares[k] * control[points[k]], less rest * normal.
    Kind kind;
    std::array<int, 4> points;
    std::array<double, 4> shares;
    double scale;  // The sum is about this times a second derivative.
    double weight;
    Vec3 normal;
    double swerving;
    double rest = 0;

    int count() const { return kind == kTwist ? 4 : 3; }
  };

  static Vec3 Sum(const Term& term, const Surface& surface);
  // Half the gradient of the term's energy by that sum.
  Vec3 Force(const Term& term, Vec3 sum) const;

  double curving_;

  std::vector<Term> terms_;
};

}  // namespace skerry
