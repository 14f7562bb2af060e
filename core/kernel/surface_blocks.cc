#include "core/kernel/surface_blocks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/surface_blocks.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h, which includes this file again for each target.
#include "core/kernel/surface_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {

constexpr int kPairTile = BlockLayout::kPairTile;

// The factors of a batch's terms, one point to a lane.
struct Factors {
  HWY_ALIGN double weight[kBatch];
  HWY_ALIGN double pull[kBatch];
  HWY_ALIGN double u_basis[kMaxOrder][kBatch];
  HWY_ALIGN double v_basis[kMaxOrder][kBatch];
  HWY_ALIGN double u_pairs[3 * kPairTile][kBatch];
  HWY_ALIGN double v_pairs[3 * kPairTile][kBatch];
  HWY_ALIGN double matrix[10][kBatch];
  HWY_ALIGN double vector[4][kBatch];
};

template <int kOrder>
HWY_INLINE void StoreBasis(const BasisLanes<kOrder>& basis, int at, double (*values)[kBatch],
                           double (*pairs)[kBatch]) {
#pragma GCC unroll 6
  for (int a = 0; a < kOrder; ++a) {
    hn::Store(basis.value[a], Tag(), values[a] + at);
#pragma GCC unroll 6
    for (int b = 0; b <= a; ++b) {
      hn::Store(basis.value[a] * basis.value[b], Tag(), pairs[BlockLayout::Pair(a, b)] + at);
    }
  }
  for (int pair = BlockLayout::Pair(kOrder, 0); pair % kPairTile != 0; ++pair) {
    hn::Store(hn::Zero(Tag()), Tag(), pairs[pair] + at);
  }
}

HWY_INLINE hn::Mask<Tag> OnEdge(const KnotVector& knots, Lanes u) {
  const double beyond = knots.closed() ? HUGE_VAL : 0;
  return hn::Or(u == Splat(knots.start() - beyond), u == Splat(knots.end() + beyond));
}

template <int kOrder, bool kRational>
HWY_NOINLINE void FindFactors(const SurfaceCells& cells, int index, const PointBatch& batch,
                              int count, double tangent_weight, Factors& out) {
  const Tag d;
  const Cell cell(cells, index);
  for (int at = 0; at < count; at += kLanes) {
    const Lanes u = hn::Load(d, batch.u + at);
    const Lanes v = hn::Load(d, batch.v + at);
    const BasisLanes<kOrder> u_basis(cell.u, u);
    const BasisLanes<kOrder> v_basis(cell.v, v);
    StoreBasis(u_basis, at, out.u_basis, out.u_pairs);
    StoreBasis(v_basis, at, out.v_basis, out.v_pairs);
    const auto [position, du, dv, inverse_weight] =
        EvaluateCell<kOrder, kRational>(cell, u_basis, v_basis);
    const Lanes3 gap = Minus(batch.Point(at), position);
    const Lanes3 normal = {du.y * dv.z - du.z * dv.y, du.z * dv.x - du.x * dv.z,
                           du.x * dv.y - du.y * dv.x};
    const Lanes tangent =
        hn::IfThenElse(hn::Or(OnEdge(cells.u().knots(), u), OnEdge(cells.v().knots(), v)), Splat(1),
                       Splat(tangent_weight));
    const Lanes extra = (Splat(1) - tangent) / (Inner(normal, normal) + Splat(1e-150));
    const Lanes weight = hn::Load(d, out.weight + at) * inverse_weight * inverse_weight;
    const Lanes pull = hn::Load(d, out.pull + at) * inverse_weight;
    const Lanes height = extra * Inner(normal, gap);
    // A step (dH, dw) moves the foot by (dH - position dw) / w, which gives the fourth row.
    const Lanes n[4] = {normal.x, normal.y, normal.z, hn::Neg(Inner(normal, position))};
    const Lanes r[4] = {gap.x, gap.y, gap.z, hn::Neg(Inner(gap, position))};
    const Lanes fourth[4] = {hn::Neg(position.x), hn::Neg(position.y), hn::Neg(position.z),
                             Inner(position, position)};
#pragma GCC unroll 4
    for (int a = 0; a < (kRational ? 4 : 3); ++a) {
      hn::Store(pull * hn::MulAdd(height, n[a], tangent * r[a]), d, out.vector[a] + at);
#pragma GCC unroll 4
      for (int b = 0; b <= a; ++b) {
        const Lanes plain = a == 3 ? tangent * fourth[b] : (a == b ? tangent : hn::Zero(d));
        hn::Store(weight * hn::MulAdd(extra * n[a], n[b], plain), d,
                  out.matrix[BlockLayout::Pair(a, b)] + at);
      }
    }
  }
}

// The sums run over the points in order, with a matrix's entries across the lanes, so the vector
// width does not reach the result.
HWY_INLINE void SumMatrices(const BlockLayout& layout, const Factors& factors,
                            const double (*matrices)[16], int count, bool first, double* block) {
  const Tag d;
  for (int entry = 0; entry < (layout.entries == 8 ? 6 : 10); entry += kLanes) {
    for (int u_pair = 0; u_pair < layout.u_pairs; ++u_pair) {
      for (int tile = 0; tile < layout.v_pairs; tile += kPairTile) {
        double* out = block + layout.Matrix(u_pair, tile) + entry;
        Lanes sums[kPairTile];
#pragma GCC unroll 10
        for (int t = 0; t < kPairTile; ++t) {
          sums[t] = first ? hn::Zero(d) : hn::LoadU(d, out + t * layout.entries);
        }
        for (int p = 0; p < count; ++p) {
          const Lanes scaled = hn::Load(d, matrices[p] + entry) * Splat(factors.u_pairs[u_pair][p]);
#pragma GCC unroll 10
          for (int t = 0; t < kPairTile; ++t) {
            sums[t] = hn::MulAdd(scaled, Splat(factors.v_pairs[tile + t][p]), sums[t]);
          }
        }
#pragma GCC unroll 10
        for (int t = 0; t < kPairTile; ++t) hn::StoreU(sums[t], d, out + t * layout.entries);
      }
    }
  }
}

template <int kOrder>
HWY_INLINE void SumVectors(const BlockLayout& layout, const Factors& factors,
                           const double (*vectors)[4], int count, bool first, double* block) {
  const hn::CappedTag<double, 4> d;
  for (int entry = 0; entry < 4; entry += hn::MaxLanes(d)) {
    for (int i = 0; i < layout.u_order; ++i) {
      double* out = block + layout.Vector(i, 0) + entry;
      decltype(hn::Zero(d)) sums[kOrder];
#pragma GCC unroll 6
      for (int j = 0; j < kOrder; ++j) sums[j] = first ? hn::Zero(d) : hn::LoadU(d, out + 4 * j);
      for (int p = 0; p < count; ++p) {
        const auto scaled = hn::Load(d, vectors[p] + entry) * hn::Set(d, factors.u_basis[i][p]);
#pragma GCC unroll 6
        for (int j = 0; j < kOrder; ++j) {
          sums[j] = hn::MulAdd(scaled, hn::Set(d, factors.v_basis[j][p]), sums[j]);
        }
      }
#pragma GCC unroll 6
      for (int j = 0; j < kOrder; ++j) hn::StoreU(sums[j], d, out + 4 * j);
    }
  }
}

template <int kOrder, bool kRational>
void SumBlock(const SurfaceCells& cells, int cell, std::span<const int> rows, const Points& points,
              const SurfaceFeet& feet, const PointTerms& terms, double* block) {
  const BlockLayout layout(cells);
  PointBatch batch;
  Factors factors;
  HWY_ALIGN double matrices[kBatch][16];
  HWY_ALIGN double vectors[kBatch][4];
  for (bool first = true; !rows.empty(); first = false) {
    const int count = std::min<int>(kBatch, rows.size());
    batch.Gather(rows.first(count), points, feet);
    for (int p = 0; p < (count + kLanes - 1) / kLanes * kLanes; ++p) {
      const int row = rows[std::min(p, count - 1)];
      factors.weight[p] = terms.weights.empty() ? 1 : terms.weights[row];
      factors.pull[p] = terms.pulls.empty() ? factors.weight[p] : terms.pulls[row];
    }
    FindFactors<kOrder, kRational>(cells, cell, batch, count, terms.tangent_weight, factors);
    for (int p = 0; p < count; ++p) {
#pragma GCC unroll 16
      for (int e = 0; e < (kRational ? 16 : 8); ++e) {
        matrices[p][e] = e < (kRational ? 10 : 6) ? factors.matrix[e][p] : 0;
      }
#pragma GCC unroll 4
      for (int e = 0; e < 4; ++e) vectors[p][e] = kRational || e < 3 ? factors.vector[e][p] : 0;
    }
    SumMatrices(layout, factors, matrices, count, first, block);
    SumVectors<kOrder>(layout, factors, vectors, count, first, block);
    rows = rows.subspan(count);
  }
}

void SumAnyBlock(const SurfaceCells& cells, int cell, std::span<const int> rows,
                 const Points& points, const SurfaceFeet& feet, const PointTerms& terms,
                 double* block) {
  const auto sum =
      IsAtMostCubic(cells)
          ? (cells.rational() ? SumBlock<4, true> : SumBlock<4, false>)
          : (cells.rational() ? SumBlock<kMaxOrder, true> : SumBlock<kMaxOrder, false>);
  sum(cells, cell, rows, points, feet, terms, block);
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {

HWY_EXPORT(SumAnyBlock);

void SumCellBlock(const SurfaceCells& cells, int cell, std::span<const int> rows,
                  const Points& points, const SurfaceFeet& feet, const PointTerms& terms,
                  double* block) {
  HWY_DYNAMIC_DISPATCH(SumAnyBlock)(cells, cell, rows, points, feet, terms, block);
}

}  // namespace skerry
#endif
