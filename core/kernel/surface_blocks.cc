#include "core/kernel/surface_blocks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/surface_blocks.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h, which includes this file again for each target.
#include "core/kernel/surface_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {

constexpr int kPairTile = BlockLayout::kPairTile;
constexpr int kMostPairs = BlockLayout::RoundUp(BlockLayout::PairCount(kMaxOrder), kPairTile);

// The factors of a batch's terms, one point to a lane.
struct Factors {
  HWY_ALIGN double weight[kBatch];
  HWY_ALIGN double pull[kBatch];
  HWY_ALIGN double u_basis[kMaxOrder][kBatch];
  HWY_ALIGN double v_basis[kMaxOrder][kBatch];
  HWY_ALIGN double u_pairs[kMostPairs][kBatch];
  HWY_ALIGN double v_pairs[kMostPairs][kBatch];
  HWY_ALIGN double matrix[10][kBatch];
  HWY_ALIGN double vector[4][kBatch];
};

template <int kOrder>
HWY_INLINE void StoreBasis(const SpanTable::Span& span, Lanes u, int at, double (*values)[kBatch],
                           double (*pairs)[kBatch]) {
  const Lanes s = WithinSpan(span, u);
  Lanes basis[kOrder];
#pragma GCC unroll 6
  for (int a = 0; a < kOrder; ++a) {
    basis[a] = Splat(span.polynomials[a][kOrder - 1]);
#pragma GCC unroll 6
    for (int power = kOrder - 2; power >= 0; --power) {
      basis[a] = hn::MulAdd(basis[a], s, Splat(span.polynomials[a][power]));
    }
    hn::Store(basis[a], Tag(), values[a] + at);
#pragma GCC unroll 6
    for (int b = 0; b <= a; ++b) {
      hn::Store(basis[a] * basis[b], Tag(), pairs[BlockLayout::Pair(a, b)] + at);
    }
  }
  for (int pair = BlockLayout::PairCount(kOrder); pair % kPairTile != 0; ++pair) {
    hn::Store(hn::Zero(Tag()), Tag(), pairs[pair] + at);
  }
}

HWY_INLINE hn::Mask<Tag> OnEdge(const KnotVector& knots, Lanes u) {
  const double beyond = knots.closed() ? HUGE_VAL : 0;
  return hn::Or(u == Splat(knots.start() - beyond), u == Splat(knots.end() + beyond));
}

template <int kOrder, bool kRational>
HWY_NOINLINE void FindFactors(const SurfaceCells& cells, const Cell<kOrder, kRational>& cell,
                              const PointBatch& batch, int count, double tangent_weight,
                              Factors& out) {
  const Tag d;
  for (int at = 0; at < count; at += kLanes) {
    const Lanes u = hn::Load(d, batch.u + at);
    const Lanes v = hn::Load(d, batch.v + at);
    StoreBasis<kOrder>(cell.u(), u, at, out.u_basis, out.u_pairs);
    StoreBasis<kOrder>(cell.v(), v, at, out.v_basis, out.v_pairs);
    const auto [position, du, dv, inverse_weight] = cell.At(u, v);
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

// For each point, one row: its kEntries terms times the first u factor, then times the second, and
// so on. A block's rows are sums of these, each scaled by a v factor.
template <int kFactors, int kEntries>
class TermRows {
 public:
  static constexpr int kPoints = 32;  // So that the rows stay in the nearest cache.

  // Takes `count` points from `begin` on.
  HWY_INLINE TermRows(const double (*terms)[kBatch], const double (*u_factors)[kBatch], int begin,
                      int count)
      : begin_(begin), count_(count) {
    const Tag d;
    HWY_ALIGN double own[kPoints][kPadded];
    for (int p = 0; p < count; ++p) {
#pragma GCC unroll 16
      for (int e = 0; e < kPadded; ++e) own[p][e] = e < kEntries ? terms[e][begin + p] : 0;
    }
    for (int p = 0; p < count; ++p) {
      for (int at = kWidth / kLanes * kLanes; at < kTiledWidth; at += kLanes) {
        hn::Store(hn::Zero(d), d, rows_[p] + at);
      }
      // Each product's padding is overwritten by the next product.
#pragma GCC unroll 10
      for (int a = 0; a < kFactors; ++a) {
        const Lanes factor = Splat(u_factors[a][begin + p]);
#pragma GCC unroll 10
        for (int e = 0; e < kPadded; e += kLanes) {
          hn::StoreU(hn::Load(d, own[p] + e) * factor, d, rows_[p] + a * kEntries + e);
        }
      }
    }
  }

  // Adds to the first `width` entries of kRows rows of `out`, or writes them if `fresh`. The sums
  // run over the points in order, one entry to a lane, so the vector width does not reach the
  // result.
  template <int kRows>
  HWY_NOINLINE void AddTo(const double (*v_factors)[kBatch], int width, bool fresh, double* out,
                          int stride) const {
    const Tag d;
    for (int at = 0; at < width; at += kTile) {
      Lanes sums[2 * kRows];
      const auto place = [&](int k) HWY_ATTR { return out + k / 2 * stride + at + k % 2 * kLanes; };
#pragma GCC unroll 12
      for (int k = 0; k < 2 * kRows; ++k) sums[k] = fresh ? hn::Zero(d) : hn::LoadU(d, place(k));
      for (int p = 0; p < count_; ++p) {
        const Lanes left = hn::Load(d, rows_[p] + at);
        const Lanes right = hn::Load(d, rows_[p] + at + kLanes);
#pragma GCC unroll 6
        for (int row = 0; row < kRows; ++row) {
          const Lanes factor = Splat(v_factors[row][begin_ + p]);
          sums[2 * row] = hn::MulAdd(left, factor, sums[2 * row]);
          sums[2 * row + 1] = hn::MulAdd(right, factor, sums[2 * row + 1]);
        }
      }
#pragma GCC unroll 12
      for (int k = 0; k < 2 * kRows; ++k) hn::StoreU(sums[k], d, place(k));
    }
  }

 private:
  static constexpr int kTile = 2 * kLanes;
  static constexpr int kPadded = BlockLayout::RoundUp(kEntries, kLanes);
  static constexpr int kWidth = kFactors * kEntries;
  static constexpr int kTiledWidth = BlockLayout::RoundUp(kWidth, kTile);
  static_assert(BlockLayout::kWidestTile % kTile == 0);

  int begin_;
  int count_;
  HWY_ALIGN double rows_[kPoints][kTiledWidth + kLanes];
};

template <int kOrder, int kUnknowns>
HWY_INLINE void SumTerms(const BlockLayout& layout, const Factors& factors, int count, bool first,
                         double* block) {
  constexpr int kEntries = BlockLayout::PairCount(kUnknowns);
  using Matrices = TermRows<BlockLayout::PairCount(kOrder), kEntries>;
  for (int begin = 0; begin < count; begin += Matrices::kPoints) {
    const int part = std::min(count - begin, Matrices::kPoints);
    const bool fresh = first && begin == 0;
    const Matrices matrices(factors.matrix, factors.u_pairs, begin, part);
    for (int pair = 0; pair < BlockLayout::PairCount(layout.v_order); pair += kPairTile) {
      matrices.template AddTo<kPairTile>(factors.v_pairs + pair,
                                         BlockLayout::PairCount(layout.u_order) * kEntries, fresh,
                                         block + layout.Matrix(0, pair), layout.matrix_stride());
    }
    const TermRows<kOrder, kUnknowns> vectors(factors.vector, factors.u_basis, begin, part);
    vectors.template AddTo<kOrder>(factors.v_basis, layout.u_order * kUnknowns, fresh,
                                   block + layout.Vector(0, 0), layout.vector_stride());
  }
}

template <int kOrder, bool kRational>
void SumBlock(const SurfaceCells& cells, int index, std::span<const int> rows, const Points& points,
              const SurfaceFeet& feet, const PointTerms& terms, double* block) {
  const BlockLayout layout(cells);
  const Cell<kOrder, kRational> cell(cells, index);
  PointBatch batch;
  Factors factors;
  for (bool first = true; !rows.empty(); first = false) {
    const int count = std::min<int>(kBatch, rows.size());
    batch.Gather(rows.first(count), points, feet);
    for (int p = 0; p < BlockLayout::RoundUp(count, kLanes); ++p) {
      const int row = rows[std::min(p, count - 1)];
      factors.weight[p] = terms.weights.empty() ? 1 : terms.weights[row];
      factors.pull[p] = terms.pulls.empty() ? factors.weight[p] : terms.pulls[row];
    }
    FindFactors(cells, cell, batch, count, terms.tangent_weight, factors);
    SumTerms<kOrder, kRational ? 4 : 3>(layout, factors, count, first, block);
    rows = rows.subspan(count);
  }
}

void SumAnyBlock(const SurfaceCells& cells, int cell, std::span<const int> rows,
                 const Points& points, const SurfaceFeet& feet, const PointTerms& terms,
                 double* block) {
  const auto sum =
      KernelFor(cells, []<int kOrder, bool kRational>() { return &SumBlock<kOrder, kRational>; });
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
