#include "core/papers/nearby_distance.h"

#include <algorithm>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/papers/nearby_distance.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h, which includes this file again for each target.
#include "core/kernel/surface_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {

// What is left of `gap` after the best step in the tangent plane that keeps (u, v) within [0, 1].
HWY_INLINE Lanes SquaredGapAfterStep(const FrameLanes& frame, const Lanes3& gap, Lanes u, Lanes v) {
  const auto within = [](Lanes step, Lanes from) HWY_ATTR {
    return hn::Min(hn::Max(step, hn::Neg(from)), Splat(1) - from);
  };
  const Lanes e = Inner(frame.du, frame.du) + Splat(1e-100);
  const Lanes f = Inner(frame.du, frame.dv);
  const Lanes g = Inner(frame.dv, frame.dv) + Splat(1e-100);
  const Lanes a = Inner(gap, frame.du);
  const Lanes b = Inner(gap, frame.dv);
  Lanes du = within((g * a - f * b) / hn::NegMulAdd(f, f, e * g * Splat(1 + 1e-9)), u);
  const Lanes dv = within(hn::NegMulAdd(f, du, b) / g, v);
  du = within(hn::NegMulAdd(f, dv, a) / e, u);
  const Lanes3 left = {gap.x - du * frame.du.x - dv * frame.dv.x,
                       gap.y - du * frame.du.y - dv * frame.dv.y,
                       gap.z - du * frame.du.z - dv * frame.dv.z};
  return Inner(left, left);
}

template <int kOrder>
HWY_INLINE void SumPack(const Cell<kOrder, true>& cell, const papers::NearbyDistance::Pack& pack,
                        double* sums) {
  for (int at = 0; at < papers::NearbyDistance::kWidth; at += kLanes) {
    const auto load = [at](const auto& values) HWY_ATTR { return hn::LoadU(Tag(), &values[at]); };
    const auto across = [](const SpanTable::Span& span, Lanes share) HWY_ATTR {
      return hn::MulAdd(share, Splat(span.high - span.low), Splat(span.low));
    };
    const Lanes u = across(cell.u(), load(pack.s));
    const Lanes v = across(cell.v(), load(pack.t));
    const FrameLanes frame = cell.At(u, v);
    const Lanes3 gap = Minus({load(pack.x), load(pack.y), load(pack.z)}, frame.position);
    const Lanes squared = load(pack.counts) * SquaredGapAfterStep(frame, gap, u, v);
    hn::StoreU(load(sums) + squared, Tag(), sums + at);
  }
}

template <int kOrder>
void SumPacksOfOrder(const SurfaceCells& cells,
                     const std::vector<papers::NearbyDistance::Pack>& packs, double* sums) {
  for (auto pack = packs.begin(); pack != packs.end();) {
    const int index = pack->cell;
    const Cell<kOrder, true> cell(cells, index);
    for (; pack != packs.end() && pack->cell == index; ++pack) SumPack(cell, *pack, sums);
  }
}

void SumPacks(const SurfaceCells& cells, const std::vector<papers::NearbyDistance::Pack>& packs,
              double* sums) {
  (IsAtMostCubic(cells) ? SumPacksOfOrder<4> : SumPacksOfOrder<kMaxOrder>)(cells, packs, sums);
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {

HWY_EXPORT(SumPacks);

namespace papers {

NearbyDistance::NearbyDistance(const Surface& reference, const Points& points, SurfaceFeet feet)
    : count_(points.size()) {
  const SurfaceCells cells(reference);
  CellOrder order;
  order.Sort(cells, feet);
  for (int cell = 0; cell < cells.size(); ++cell) {
    const SpanTable::Span& u = cells.u()[cell / cells.v().size()];
    const SpanTable::Span& v = cells.v()[cell % cells.v().size()];
    int lane = 0;
    for (const int row : order[cell]) {
      if (lane == 0) packs_.emplace_back().cell = cell;
      Pack& pack = packs_.back();
      pack.x[lane] = points[row][0];
      pack.y[lane] = points[row][1];
      pack.z[lane] = points[row][2];
      pack.s[lane] = (feet.u[row] - u.low) * u.inverse_width;
      pack.t[lane] = (feet.v[row] - v.low) * v.inverse_width;
      pack.counts[lane] = 1;
      lane = (lane + 1) % kWidth;
    }
  }
}

double NearbyDistance::MeanSquare(const Surface& surface) const {
  std::array<double, kWidth> sums{};
  HWY_DYNAMIC_DISPATCH(SumPacks)(SurfaceCells(surface), packs_, sums.data());
  return std::accumulate(sums.begin(), sums.end(), 0.0) / count_;
}

}  // namespace papers
}  // namespace skerry
#endif
