// A curve as a table of polynomials, and Newton's method for the feet of points on it.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/spline/curve.h"

namespace skerry {

struct CurveForm {
  int dimension;
  bool rational;

  int axes() const { return dimension + (rational ? 1 : 0); }
};

// Each piece has a polynomial in s, from 0 to 1, for every homogeneous coordinate: the weighted
// coordinates and then the weight if the curve is rational, else just the coordinates.
struct CurvePieces {
  int dimension = 0;
  int order = 0;  // Coefficients in a polynomial, the constant first.
  bool rational = false;
  bool closed = false;
  std::vector<double> breaks;  // Piece i runs from parameter breaks[i] to breaks[i + 1].
  std::vector<double> coefficients;

  int size() const { return static_cast<int>(breaks.size()) - 1; }
  int axes() const { return CurveForm{dimension, rational}.axes(); }
  // The kernels are compiled apart for such curves in two and three dimensions, the usual cases.
  bool IsPlainCubic(int in) const { return order == 4 && dimension == in && !rational; }
  // Pass a plain cubic's dimension to get a constant, which lets loops unroll. Else pass 0.
  template <int KnownDimension>
  CurveForm form() const {
    return KnownDimension > 0 ? CurveForm{KnownDimension, false} : CurveForm{dimension, rational};
  }
  const double* operator[](size_t piece) const { return &coefficients[piece * axes() * order]; }
  double Parameter(int piece, double s) const {
    return s == 1 ? breaks[piece + 1] : breaks[piece] + s * (breaks[piece + 1] - breaks[piece]);
  }
  // Writes the Cartesian point at `s`.
  void PointAt(int piece, double s, double* point) const;
};

// Makes `pieces` the curve's spans, less the empty ones, reusing its memory.
void Tabulate(const Curve& curve, CurvePieces& pieces);

// A place on a piece that is matched with one row of a cloud.
struct Foot {
  int row = 0;
  int piece = 0;
  double s = 0;
  double squared_distance = 0;
  bool pinned = false;  // It may not move.
};

// Moves each foot downhill within its piece, by `steps` guarded Newton steps, and updates its
// distance.
void DescendFeet(const CurvePieces& pieces, const Points& points, int steps, std::span<Foot> feet);

// As DescendFeet, but a foot that reaches the end of its piece carries on along the curve.
void SlideFeet(const CurvePieces& pieces, const Points& points, int steps, std::span<Foot> feet);

}  // namespace skerry
