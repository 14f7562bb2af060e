// One Gauss-Newton step on all of a curve's control points, weights and knots together.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/curve/fit.h"
#include "core/curve/polygon.h"
#include "core/kernel/banded.h"
#include "core/kernel/curve_assembly.h"

namespace skerry::curve_fit {

class StepSystem {
 public:
  // Numbers the unknowns of `fit` so that the matrix is banded. Equal knots move as one.
  void Number(const Fit& fit);

  // Starts from the points' equations. `damping` weighs their tangential residuals, and restrains
  // every unknown in proportion.
  void Assemble(const Fit& fit, const CurvePieces& pieces, const Polygon& polygon,
                std::span<const Foot> feet, std::span<const Grip> grips, double damping);
  // Adds weight x polygon.Turn(corner), and weight x polygon.length(edge).
  void AddTurn(const Polygon& polygon, int corner, double weight);
  void AddLength(const Polygon& polygon, int edge, double weight);

  // The curve after the step, unless the equations cannot be solved.
  std::optional<Curve> Solve(const Curve& curve);

  // About how many multiplications that takes.
  double SolveCost() const { return 0.5 * size_ * bandwidth_ * bandwidth_; }

 private:
  static constexpr int kHeld = -1;

  void PlaceKnots(const Fit& fit, int knot);
  void GatherPlaces(const KnotVector& knots, int span);
  void AddSpan();
  void Damp(const Curve& curve, const Polygon& polygon, double strength);
  void AddEntry(int control, int axis, int other, int other_axis, double value);
  void AddPull(int control, int axis, double value);
  KnotVector StepKnots(const KnotVector& basis) const;

  int dimension_ = 0;
  bool rational_ = false;
  int size_ = 0;
  int bandwidth_ = 0;
  std::vector<int> control_places_;  // Of the first coordinate; the others and the weight follow.
  std::vector<int> knot_places_;
  BandedMatrix matrix_;
  std::vector<double> right_;

  // Scratch space.
  std::vector<int> places_;
  std::vector<int> starts_;
  std::vector<int> members_;
  SpanEquations span_;
};

}  // namespace skerry::curve_fit
