// One cell's share of the normal equations.
#pragma once

#include <algorithm>
#include <span>

#include "core/kernel/surface_cells.h"
#include "core/kernel/surface_system.h"

namespace skerry {

// The product of two tensor-product basis functions is a product of two u functions times one of
// two v functions. So a bicubic cell needs only 10 x 10 sums, each of a point's symmetric matrix.
struct BlockLayout {
  static constexpr int kPairTile = 10;

  int u_order;
  int v_order;
  int u_pairs;
  int v_pairs;  // Rounded up to whole tiles.
  int entries;  // Of a symmetric matrix, rounded up to whole vectors.

  explicit BlockLayout(const SurfaceCells& cells)
      : u_order(cells.u().knots().degree() + 1),
        v_order(cells.v().knots().degree() + 1),
        u_pairs(Pair(u_order, 0)),
        v_pairs((Pair(v_order, 0) + kPairTile - 1) / kPairTile * kPairTile),
        entries(cells.rational() ? 16 : 8) {}

  // Numbers the unordered pairs: of basis functions, and of a symmetric matrix's rows.
  static constexpr int Pair(int a, int b) {
    return std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
  }
  int Matrix(int u_pair, int v_pair) const { return (u_pair * v_pairs + v_pair) * entries; }
  int Vector(int i, int j) const { return Matrix(u_pairs, 0) + (i * kMaxOrder + j) * 4; }
  int size() const { return Vector(kMaxOrder, 0); }
};

// Writes the sums over `rows`, which must not be empty, to `block`, as BlockLayout lays them out.
void SumCellBlock(const SurfaceCells& cells, int cell, std::span<const int> rows,
                  const Points& points, const SurfaceFeet& feet, const PointTerms& terms,
                  double* block);

}  // namespace skerry
