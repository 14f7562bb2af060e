// The three criteria of multicriteria fairing, and their gradients by the control points.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/banded.h"
#include "core/kernel/surface_projection.h"
#include "core/spline/surface.h"

namespace skerry::fairing {

// The mean squared distance from the points to their feet, the strain and the ellipticity; or a
// weight for each.
using Triple = std::array<double, 3>;

// For open surfaces without weights that have the knots of the one given. Integrals cover the whole
// patch, by the trapezoid rule on `steps` steps a span. The ellipticity counts a point as bent
// the wrong way unless both its curvatures are beyond `margin`, which is signed by du x dv.
class Criteria {
 public:
  Criteria(const Surface& surface, const Points& points, const SurfaceFeet& feet, int steps,
           double margin);

  // Also writes the gradient of the weighted sum, unless `gradient` is null.
  Triple Evaluate(const Points& control, const Triple& weights, Points* gradient) const;

  // A fixed stand-in for the weighted sum's Hessian, in each coordinate: that of the distances,
  // plus a thin plate's for the two integrals. Not yet factored.
  BandedMatrix Stiffness(const Triple& weights) const;

 private:
  struct Station {  // One line of the trapezoid rule's grid.
    Basis basis;
    double weight = 0;
  };
  // A node's derivatives du, dv, duu, duv and dvv; or the derivatives of a function by those.
  using Jet = std::array<Vec3, 5>;

  static std::vector<Station> Stations(const KnotVector& knots, int steps);
  // Calls visit(control point, its five shares in the node's Jet).
  template <class Visit>
  void ForEachShare(const Station& u, const Station& v, Visit visit) const;
  double MeanSquare(const Points& control, double weight, Points* gradient) const;

  Surface start_;
  double margin_;
  std::vector<Station> u_;
  std::vector<Station> v_;
  // With d = control - start_.control, the mean square is d' gram_ d + 2 d' slope_ + mean_square_.
  BandedMatrix gram_;
  Points slope_;
  double mean_square_ = 0;
};

}  // namespace skerry::fairing
