#pragma once

#include <algorithm>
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

// The normal equations for one step of a surface's control points. Each has three unknowns, or if
// the surface is rational the four of (wx, wy, wz, w).
class SurfaceSystem {
 public:
  // Clears the system, and orders the unknowns for the narrowest band. Control points up to two
  // apart in each direction may be coupled, whatever the degree.
  void Reset(const Surface& surface);

  int unknowns_per_point() const { return block_; }

  // `order` must be sorted for these `cells` and `feet`. Gives the same bits at any vector width.
  void AddPoints(const SurfaceCells& cells, const CellOrder& order, const Points& points,
                 const SurfaceFeet& feet, const PointTerms& terms);
  // Adds `value` to the entries that join each unknown of control point a to its like in b.
  void Couple(int a, int b, double value) {
    const int row = std::max(places_[a], places_[b]);
    const int column = std::min(places_[a], places_[b]);
    for (int k = 0; k < block_; ++k) matrix_(row + k, column + k) += value;
  }
  // Adds the cost (residual + sum over k of slopes[k] . step of points[k])^2.
  void AddResidual(std::span<const int> points, std::span<const std::array<double, 4>> slopes,
                   double residual);
  // The right-hand sides of control point `a`; after Solve, its step.
  double* operator[](int a) { return &vector_[places_[a]]; }

  // False unless the system is positive definite.
  [[nodiscard]] bool Solve();

 private:
  template <int kBlock>
  void AddBlock(const SurfaceCells& cells, int cell, const double* block);

  int block_ = 3;
  std::vector<int> places_;  // Of each control point's first unknown.
  BandedMatrix matrix_;
  std::vector<double> vector_;
  std::vector<double> blocks_;
};

}  // namespace skerry
