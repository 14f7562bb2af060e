#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/banded.h"
#include "core/kernel/surface_cells.h"

namespace skerry {

// How the points pull on a surface. A point with residual r, where the unit normal is n, and whose
// foot a step moves by s, costs  weight s'Ms - 2 pull s'Mr,  with M = nn' + tangent_weight (I -
// nn'). So a tangent weight of 1 is plain least squares, and 0 lets points slide along the surface
// (Wang, Pottmann and Liu's tangent-distance minimisation). On the patch's edge M is always I.
struct PointTerms {
  double tangent_weight = 1;
  std::span<const double> weights;  // For each point; none means 1.
  std::span<const double> pulls;    // For each point; none means its weight.
};

// The normal equations for one step of a surface's control points and, if it is rational, of its
// weights. Its callers speak of Cartesian control points; the unknowns are (wx, wy, wz, w).
class SurfaceSystem {
 public:
  using Block = std::array<Vec3, 3>;  // A 3 x 3 matrix, by rows.

  // Of the matrix that Reset lays out.
  static int Bandwidth(const Surface& surface);

  // Clears the system, and orders the unknowns for the narrowest band. Control points up to two
  // apart in each direction may be coupled, whatever the degree. `surface` must stay as it is for
  // as long as the system is used.
  void Reset(const Surface& surface);

  // `order` must be sorted for these `cells` and `feet`. Gives the same bits at any vector width.
  void AddPoints(const SurfaceCells& cells, const CellOrder& order, const Points& points,
                 const SurfaceFeet& feet, const PointTerms& terms);
  // Adds factor * block where control point a's rows meet b's columns, and its mirror image. Where
  // a = b, the block must be symmetric and is added once.
  void Couple(int a, int b, double factor, const Block& block);
  // Adds to the right-hand side of a control point.
  void Pull(int a, Vec3 force);
  // Adds `value` to the whole diagonal.
  void Damp(double value);
  // Adds the cost `value` (weight - 1)^2 for each weight.
  void SteadyWeights(double value);

  // False unless the system is positive definite.
  [[nodiscard]] bool Solve();
  // After Solve: a control point's step to first order, and its weight's.
  Vec3 Step(int a) const;
  double WeightStep(int a) const { return block_ == 4 ? vector_[places_[a] + 3] : 0; }

 private:
  template <int kBlock>
  void AddBlock(const SurfaceCells& cells, int cell, const double* block);
  template <int kBlock>
  void AddCoupling(int a, int b, double factor, const Block& block);
  // The slope of a function by a control point's unknowns, from its slope by the Cartesian point.
  template <int kBlock>
  std::array<double, kBlock> Lift(int a, Vec3 slope) const;

  const Surface* surface_ = nullptr;
  int block_ = 3;
  std::vector<int> places_;  // Of each control point's first unknown.
  BandedMatrix matrix_;
  std::vector<double> vector_;
  std::vector<double> blocks_;
};

}  // namespace skerry
