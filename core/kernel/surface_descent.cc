#include "core/kernel/surface_descent.h"

#include "core/base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/surface_descent.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h, which includes this file again for each target.
#include "core/kernel/surface_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {

// How far a foot may go from one span, in one direction.
struct Range {
  Lanes low, high;

  HWY_INLINE Range(const SpanTable& table, const SpanTable::Span& span) {
    const bool closed = table.knots().closed();
    const double width = span.high - span.low;
    low = Splat(closed ? span.low - width : std::max(span.low - width, table.knots().start()));
    high = Splat(closed ? span.high + width : std::min(span.high + width, table.knots().end()));
  }
  HWY_INLINE Lanes Clamp(Lanes u) const { return hn::Min(hn::Max(u, low), high); }
  HWY_INLINE hn::Mask<Tag> Blocks(Lanes u) const { return hn::Or(u<low, u> high); }
};

struct Step {
  Lanes u, v;
  Lanes squared_length;  // In space.
};

// The step to the foot on the tangent plane. Where that leaves the range in one direction, the
// other takes the best step that is left to it.
HWY_INLINE Step TangentStep(const FrameLanes& frame, const Lanes3& gap, Lanes u, Lanes v,
                            const Range& u_range, const Range& v_range) {
  const Lanes tiny = Splat(1e-150);
  const Lanes e = Inner(frame.du, frame.du) + tiny;
  const Lanes f = Inner(frame.du, frame.dv);
  const Lanes g = Inner(frame.dv, frame.dv) + tiny;
  const Lanes a = Inner(gap, frame.du);
  const Lanes b = Inner(gap, frame.dv);
  const Lanes inverse = Splat(1) / hn::NegMulAdd(f, f, e * g * Splat(1 + 1e-9));
  Lanes du = (g * a - f * b) * inverse;
  Lanes dv = (e * b - f * a) * inverse;
  const auto u_blocked = u_range.Blocks(u + du);
  const auto v_blocked = v_range.Blocks(v + dv);
  if (!hn::AllFalse(Tag(), hn::Or(u_blocked, v_blocked))) {
    const Lanes u_most = u_range.Clamp(u + du) - u;
    const Lanes v_most = v_range.Clamp(v + dv) - v;
    du = hn::IfThenElse(v_blocked, u_range.Clamp(u + (a - f * v_most) / e) - u,
                        hn::IfThenElse(u_blocked, u_most, du));
    dv = hn::IfThenElse(u_blocked, v_range.Clamp(v + (b - f * du) / g) - v,
                        hn::IfThenElse(v_blocked, v_most, dv));
  }
  return {du, dv, du * (e * du + Splat(2) * f * dv) + g * dv * dv};
}

// Leaves each point's foot in `batch`, its distance in batch.x, and in batch.y 1 if it has settled.
template <int kOrder, bool kRational>
HWY_INLINE void DescendVector(const Cell& cell, const Range& u_range, const Range& v_range,
                              int steps, PointBatch& batch, int at) {
  const Tag d;
  const Lanes3 point = batch.Point(at);
  Lanes u = hn::Load(d, batch.u + at);
  Lanes v = hn::Load(d, batch.v + at);
  Lanes best = Splat(HUGE_VAL);
  Lanes share = Splat(1);  // Of the full step; it shrinks where curvature makes steps overshoot.
  Step step{hn::Zero(d), hn::Zero(d), Splat(HUGE_VAL)};
  auto moving = best > hn::Zero(d);
  for (int trial = 0; trial <= steps; ++trial) {
    const Lanes next_u = u_range.Clamp(hn::MulAdd(share, step.u, u));
    const Lanes next_v = v_range.Clamp(hn::MulAdd(share, step.v, v));
    const FrameLanes frame = EvaluateCell<kOrder, kRational>(
        cell, BasisLanes<kOrder>(cell.u, next_u), BasisLanes<kOrder>(cell.v, next_v));
    const Lanes3 gap = Minus(point, frame.position);
    const Lanes squared = Inner(gap, gap);
    const auto better = hn::And(moving, squared < best);
    u = hn::IfThenElse(better, next_u, u);
    v = hn::IfThenElse(better, next_v, v);
    best = hn::IfThenElse(better, squared, best);
    if (trial == steps) break;
    const Step fresh = TangentStep(frame, gap, u, v, u_range, v_range);
    // A step that turns back on the last one means that the last went too far.
    const auto turned =
        hn::And(fresh.u * step.u + fresh.v * step.v<hn::Zero(d), fresh.squared_length> Splat(0.25) *
                                       step.squared_length);
    share =
        share * hn::IfThenElse(better, hn::IfThenElse(turned, Splat(0.6), Splat(1)), Splat(0.3));
    step = {hn::IfThenElse(better, fresh.u, step.u), hn::IfThenElse(better, fresh.v, step.v),
            hn::IfThenElse(better, fresh.squared_length, step.squared_length)};
    moving = hn::And(
        moving, share * share * step.squared_length > hn::MulAdd(Splat(1e-10), best, Splat(1e-28)));
    if (hn::AllFalse(d, moving)) break;
  }
  const auto left = hn::Or(hn::Or(u<Splat(cell.u.low), u> Splat(cell.u.high)),
                           hn::Or(v<Splat(cell.v.low), v> Splat(cell.v.high)));
  hn::Store(u, d, batch.u + at);
  hn::Store(v, d, batch.v + at);
  hn::Store(hn::Sqrt(best), d, batch.x + at);
  hn::Store(hn::IfThenZeroElse(hn::Or(moving, left), Splat(1)), d, batch.y + at);
}

template <int kOrder, bool kRational>
HWY_NOINLINE void DescendBatch(const SurfaceCells& cells, int index, int steps, int count,
                               PointBatch& batch) {
  const Cell cell(cells, index);
  const Range u_range(cells.u(), cell.u);
  const Range v_range(cells.v(), cell.v);
  for (int at = 0; at < count; at += kLanes) {
    DescendVector<kOrder, kRational>(cell, u_range, v_range, steps, batch, at);
  }
}

void DescendCells(const SurfaceCells& cells, const CellOrder& order, int begin, int end,
                  const Points& points, int steps, SurfaceFeet& feet, std::vector<char>* settled) {
  const auto descend =
      IsAtMostCubic(cells)
          ? (cells.rational() ? DescendBatch<4, true> : DescendBatch<4, false>)
          : (cells.rational() ? DescendBatch<kMaxOrder, true> : DescendBatch<kMaxOrder, false>);
  PointBatch batch;
  for (int index = begin; index < end; ++index) {
    for (std::span<const int> rest = order[index]; !rest.empty();) {
      const int count = std::min<int>(kBatch, rest.size());
      batch.Gather(rest.first(count), points, feet);
      descend(cells, index, steps, count, batch);
      for (int i = 0; i < count; ++i) {
        feet.u[rest[i]] = batch.u[i];
        feet.v[rest[i]] = batch.v[i];
        feet.distance[rest[i]] = batch.x[i];
      }
      for (int i = 0; settled != nullptr && i < count; ++i) {
        (*settled)[rest[i]] = static_cast<char>(batch.y[i]);
      }
      rest = rest.subspan(count);
    }
  }
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {

HWY_EXPORT(DescendCells);

void Descend(const SurfaceCells& cells, const CellOrder& order, const Points& points, int steps,
             SurfaceFeet& feet, std::vector<char>* settled) {
  constexpr int kPointsPerThread = 8192;
  feet.distance.resize(feet.u.size());
  const int pieces = std::max(1, order.point_count() / kPointsPerThread);
  ParallelChunks(cells.size(), (cells.size() + pieces - 1) / pieces, [&](int begin, int end) {
    HWY_DYNAMIC_DISPATCH(DescendCells)(cells, order, begin, end, points, steps, feet, settled);
  });
}

}  // namespace skerry
#endif
