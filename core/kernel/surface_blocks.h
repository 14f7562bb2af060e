// One cell's share of the normal equations.
#pragma once

#include <algorithm>
#include <span>

#include "core/kernel/surface_cells.h"
#include "core/kernel/surface_system.h"

namespace skerry {

// The product of two tensor-product basis functions is a product of two u functions times one of
// two v functions. So a bicubic cell needs only 10 x 10 sums, each of a point's symmetric matrix.
// A block has a row for each v pair, which holds a matrix for each u pair, and then a row for each
// v function, which holds a vector for each u function.
struct BlockLayout {
  static constexpr int kPairTile = 5;     // Rows of matrices are summed this many at a time.
  static constexpr int kWidestTile = 16;  // Rows are padded to a multiple of this.

  int u_order;
  int v_order;
  int unknowns;  // Of a control point.

  explicit BlockLayout(const SurfaceCells& cells)
      : u_order(cells.u().knots().degree() + 1),
        v_order(cells.v().knots().degree() + 1),
        unknowns(cells.rational() ? 4 : 3) {}

  // Numbers the unordered pairs: of basis functions, and of a symmetric matrix's rows.
  static constexpr int Pair(int a, int b) {
    return std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
  }
  static constexpr int PairCount(int count) { return Pair(count, 0); }
  static constexpr int RoundUp(int count, int tile) { return (count + tile - 1) / tile * tile; }

  int matrix_stride() const {
    return RoundUp(PairCount(u_order) * PairCount(unknowns), kWidestTile);
  }
  int vector_stride() const { return RoundUp(u_order * unknowns, kWidestTile); }
  int Matrix(int u_pair, int v_pair) const {
    return v_pair * matrix_stride() + u_pair * PairCount(unknowns);
  }
  int Vector(int i, int j) const {
    return Matrix(0, RoundUp(PairCount(v_order), kPairTile)) + j * vector_stride() + i * unknowns;
  }
  int size() const { return Vector(0, kMaxOrder); }
};

// Writes the sums over `rows`, which must not be empty, to `block`, as BlockLayout lays them out.
void SumCellBlock(const SurfaceCells& cells, int cell, std::span<const int> rows,
                  const Points& points, const SurfaceFeet& feet, const PointTerms& terms,
                  double* block);

}  // namespace skerry
