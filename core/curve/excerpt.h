// A change to a few knots needs only the stretch about them to be fitted again.
#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "core/curve/fit.h"

namespace skerry::curve_fit {

// A copy of a stretch of a fit, on the same parameter. It is all of a short curve.
class Excerpt {
 public:
  // About `reach` knots on either side of `place` are free, where `place` is a parameter plus
  // whole.seam. May move the seam of `whole` out of the way.
  Excerpt(Fit& whole, double place, int reach);

  Fit& fit() { return part_; }
  // The parameter of the place.
  double centre() const { return centre_; }

  // Puts the stretch back, as it now is.
  void Commit(Fit& whole) const;

 private:
  void CopySites(const Fit& whole);

  Fit part_;
  double centre_ = 0;
  int first_ = 0;  // Of the whole curve's control points.
  int count_ = 0;
  std::vector<int> sites_;  // Of the whole fit.
};

// Moves `fit` onto `knots`, which differ from its own only among the free ones, as close as it can
// keep to the points that `shape` writes for each parameter.
void Reknot(std::vector<double> knots, absl::FunctionRef<void(double u, double* point)> shape,
            Fit& fit);
// The same, keeping to its own shape.
void Reknot(std::vector<double> knots, Fit& fit);

}  // namespace skerry::curve_fit
