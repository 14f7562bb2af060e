#pragma once

#include <array>
#include <vector>

#include "core/kernel/surface_system.h"
#include "core/spline/surface.h"

namespace skerry {

// A control net's homogeneous point (wx, wy, wz, w).
std::array<double, 4> HomogeneousControl(const Surface& surface, int index);

// The thin-plate energy of a control net, by divided differences at its Greville abscissae. It is
// zero for a plane with an affine parameterisation, and does not depend on the surface's size.
class Bending {
 public:
  // For surfaces with these knots, and sides as long as `sides`.
  Bending(const Surface& surface, std::array<double, 2> sides);

  double Energy(const Surface& surface) const;
  void AddTo(const Surface& surface, double weight, SurfaceSystem& system) const;

 private:
  struct Term {  // Costs weight |sum of shares[k] * control[points[k]]|^2.
    std::array<int, 4> points;
    std::array<double, 4> shares;
    int count;
    double weight;
  };

  static std::array<double, 4> Sum(const Term& term, const Surface& surface);

  std::vector<Term> terms_;
};

}  // namespace skerry
