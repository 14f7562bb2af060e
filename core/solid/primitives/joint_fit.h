// All of a part's primitives, fitted together under exact relations.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/brep/implicit_surface.h"
#include "core/kernel/banded.h"
#include "core/solid/primitives/primitive_fit.h"

namespace skerry::solid {

// A surface with the points that lie on it. Splines, and surfaces without points, stay as they are.
struct MeasuredSurface {
  ImplicitSurface surface;
  std::vector<Vec3> points;

  int FreeNumbers() const { return points.empty() ? 0 : skerry::FreeNumbers(surface.kind()); }
};

// One equation of a relation. Its value is a length, or an angle times the part's size of 1.
struct Constraint {
  FaceRelation relation;
  // Of a tangency, a point of contact. Else the direction in which axes or centres must agree.
  Vec3 where;
};

class JointFit {
 public:
  // `surfaces` must outlive this, and are improved in place.
  JointFit(std::span<MeasuredSurface> surfaces, double noise);

  // The chi-square by which the equations of one relation would worsen the fit, given all those
  // imposed so far, to first order.
  double ChiSquare(std::span<const Constraint> equations) const;
  // Adds those of the equations that the earlier ones do not imply.
  void Impose(std::span<const Constraint> equations);
  // Fits the surfaces to their points under the equations. If that spoils a fit, as equations that
  // cannot all hold do, it takes back those imposed since the last call, and returns the surface
  // that suffered most.
  std::optional<int> Solve();
  // Fits once more, with every point of every face. No test may follow.
  void Polish();
  // Whether the equations hold now, to rounding.
  bool Hold(std::span<const Constraint> equations) const;

  // How many numbers the equations leave free, as of the last Solve.
  int freedom() const { return freedom_; }
  int equation_count() const { return static_cast<int>(constraints_.size()); }

 private:
  // An equation's value, and its slopes by the unknowns of its two surfaces.
  struct Linearised {
    double value = 0;
    std::vector<std::pair<int, double>> slopes;
  };

  Linearised Linearise(const Constraint& constraint) const;
  double Predicted(const Linearised& equation) const;
  double Covariance(const Linearised& a, const Linearised& b) const;
  // Leaves the factored normal equations in `matrix_`. Returns the largest change of an unknown.
  double Step(double tangent_weight, bool all_points);
  std::vector<double> MeanSquares() const;
  void ResetCovariance();

  std::span<MeasuredSurface> surfaces_;
  double noise_;
  std::vector<std::vector<Vec3>> samples_;  // Of each surface's points, for the tests.
  std::vector<int> firsts_;                 // Of each surface's unknowns.
  int size_ = 0;
  int freedom_ = 0;
  std::vector<std::array<PrimitiveStep, 7>>
      blocks_;  // What each surface's points add to `matrix_`.
  std::vector<Constraint> constraints_;
  size_t solved_count_ = 0;  // Of the constraints.
  BandedMatrix matrix_;
  // The unknowns' mean and covariance given the equations, kept up as by a Kalman filter.
  std::vector<double> mean_;
  Points covariance_;
};

}  // namespace skerry::solid
