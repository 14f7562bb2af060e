#include "core/kernel/surface_system.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/kernel/surface_blocks.h"

namespace skerry {
namespace {

int AxisPlace(const KnotVector& knots, int index) {
  return knots.closed() ? FoldedPlace(index, knots.distinct_count()) : index;
}

// How far apart the places of two coupled control points can lie.
int AxisReach(const KnotVector& knots) {
  const int reach = std::max(knots.degree(), 2) * (knots.closed() ? 2 : 1);
  return std::min(reach, knots.distinct_count() - 1);
}

// The same for a net whose control points are numbered along `inner` first.
int NetReach(const KnotVector& outer, const KnotVector& inner) {
  return AxisReach(outer) * inner.distinct_count() + AxisReach(inner);
}

int BlockSize(const Surface& surface) { return surface.weights.empty() ? 3 : 4; }

}  // namespace

int SurfaceSystem::Bandwidth(const Surface& surface) {
  const int reach = std::min(NetReach(surface.u, surface.v), NetReach(surface.v, surface.u));
  return BlockSize(surface) * (reach + 1) - 1;
}

void SurfaceSystem::Reset(const Surface& surface) {
  surface_ = &surface;
  block_ = BlockSize(surface);
  const int rows = surface.u.distinct_count();
  const int columns = surface.v.distinct_count();
  const bool by_rows = NetReach(surface.u, surface.v) <= NetReach(surface.v, surface.u);
  places_.resize(surface.size());
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      const int a = AxisPlace(surface.u, i);
      const int b = AxisPlace(surface.v, j);
      places_[i * columns + j] = block_ * (by_rows ? a * columns + b : b * rows + a);
    }
  }
  matrix_.Reset(block_ * surface.size(), Bandwidth(surface));
  vector_.assign(matrix_.size(), 0.0);
}

template <int kBlock>
void SurfaceSystem::AddBlock(const SurfaceCells& cells, int cell, const double* block) {
  const BlockLayout layout(cells);
  const KnotVector& u = cells.u().knots();
  const KnotVector& v = cells.v().knots();
  const int first_i = cells.u()[cell / cells.v().size()].first;
  const int first_j = cells.v()[cell % cells.v().size()].first;
  struct Function {
    int place, i, j;
  };
  Function functions[kMaxOrder * kMaxOrder];
  int count = 0;
  for (int i = 0; i < layout.u_order; ++i) {
    const int* row = &places_[u.Wrap(first_i + i) * v.distinct_count()];
    for (int j = 0; j < layout.v_order; ++j) functions[count++] = {row[v.Wrap(first_j + j)], i, j};
  }
  const ptrdiff_t stride = matrix_.stride();
  for (int first = 0; first < count; ++first) {
    const Function& a = functions[first];
    const double* own =
        block + layout.Matrix(BlockLayout::Pair(a.i, a.i), BlockLayout::Pair(a.j, a.j));
    for (int column = 0; column < kBlock; ++column) {
      vector_[a.place + column] += block[layout.Vector(a.i, a.j) + column];
      for (int row = column; row < kBlock; ++row) {
        matrix_(a.place + row, a.place + column) += own[BlockLayout::Pair(row, column)];
      }
    }
    for (int second = 0; second < first; ++second) {
      const Function& b = functions[second];
      const double* __restrict sums =
          block + layout.Matrix(BlockLayout::Pair(a.i, b.i), BlockLayout::Pair(a.j, b.j));
      double* __restrict out = &matrix_(std::max(a.place, b.place), std::min(a.place, b.place));
#pragma GCC unroll 16
      for (int e = 0; e < kBlock * kBlock; ++e) {
        out[e / kBlock * stride + e % kBlock] += sums[BlockLayout::Pair(e / kBlock, e % kBlock)];
      }
    }
  }
}

void SurfaceSystem::AddPoints(const SurfaceCells& cells, const CellOrder& order,
                              const Points& points, const SurfaceFeet& feet,
                              const PointTerms& terms) {
  // Cells are summed a group at a time, on any threads, and then added in order.
  constexpr int kPointsWorthSharing = 16384;
  const int group = order.point_count() < kPointsWorthSharing ? 1 : 64;
  const size_t size = BlockLayout(cells).size();
  blocks_.resize(group * size);
  for (int begin = 0; begin < cells.size(); begin += group) {
    const int count = std::min(group, cells.size() - begin);
    ParallelFor(count, [&](int i) {
      if (order[begin + i].empty()) return;
      SumCellBlock(cells, begin + i, order[begin + i], points, feet, terms, &blocks_[i * size]);
    });
    for (int i = 0; i < count; ++i) {
      if (order[begin + i].empty()) continue;
      if (block_ == 3) {
        AddBlock<3>(cells, begin + i, &blocks_[i * size]);
      } else {
        AddBlock<4>(cells, begin + i, &blocks_[i * size]);
      }
    }
  }
}

template <int kBlock>
std::array<double, kBlock> SurfaceSystem::Lift(int a, Vec3 slope) const {
  if constexpr (kBlock == 3) {
    return {slope.x, slope.y, slope.z};
  } else {
    slope = 1 / surface_->weights[a] * slope;
    return {slope.x, slope.y, slope.z, -Dot(slope, Vec3::Load(surface_->control[a]))};
  }
}

template <int kBlock>
void SurfaceSystem::AddCoupling(int a, int b, double factor, const Block& block) {
  const std::array<double, kBlock> rows[3] = {Lift<kBlock>(b, factor * block[0]),
                                              Lift<kBlock>(b, factor * block[1]),
                                              Lift<kBlock>(b, factor * block[2])};
  const int row = places_[a];
  const int column = places_[b];
  double* out = &matrix_(std::max(row, column), std::min(row, column));
  // Only the lower triangle is kept, so a block above the diagonal goes in transposed.
  const ptrdiff_t down = row < column ? matrix_.stride() : 1;
  const ptrdiff_t across = row < column ? 1 : matrix_.stride();
#pragma GCC unroll 4
  for (int l = 0; l < kBlock; ++l) {
    const auto values = Lift<kBlock>(a, {rows[0][l], rows[1][l], rows[2][l]});
#pragma GCC unroll 4
    for (int k = 0; k < kBlock; ++k) {
      if (k >= l || a != b) out[k * down + l * across] += values[k];
    }
  }
}

void SurfaceSystem::Couple(int a, int b, double factor, const Block& block) {
  if (block_ == 3) {
    AddCoupling<3>(a, b, factor, block);
  } else {
    AddCoupling<4>(a, b, factor, block);
  }
}

void SurfaceSystem::Pull(int a, Vec3 force) {
  const auto add = [&](const auto& lifted) {
    for (size_t k = 0; k < lifted.size(); ++k) vector_[places_[a] + k] += lifted[k];
  };
  if (block_ == 3) {
    add(Lift<3>(a, force));
  } else {
    add(Lift<4>(a, force));
  }
}

void SurfaceSystem::Damp(double value) {
  for (int row = 0; row < matrix_.size(); ++row) matrix_(row, row) += value;
}

void SurfaceSystem::SteadyWeights(double value) {
  for (int a = 0; a < surface_->weights.size(); ++a) {
    matrix_(places_[a] + 3, places_[a] + 3) += value;
    vector_[places_[a] + 3] -= value * (surface_->weights[a] - 1);
  }
}

Vec3 SurfaceSystem::Step(int a) const {
  const Vec3 step = Vec3::Load(&vector_[places_[a]]);
  if (block_ == 3) return step;
  return 1 / surface_->weights[a] * (step - WeightStep(a) * Vec3::Load(surface_->control[a]));
}

bool SurfaceSystem::Solve() {
  if (!matrix_.Factor()) return false;
  matrix_.Solve(vector_);
  return true;
}

}  // namespace skerry
