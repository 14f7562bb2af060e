#include "core/kernel/surface_descent.h"

#include "core/base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/surface_descent.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h, which includes this file again for each target.
#include "core/kernel/surface_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {

HWY_INLINE hn::Mask<Tag> Beyond(Lanes u, Lanes low, Lanes high) {
  return hn::Or(hn::Lt(u, low), hn::Gt(u, high));
}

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
  HWY_INLINE hn::Mask<Tag> Blocks(Lanes u) const { return Beyond(u, low, high); }
};

struct Step {
  Lanes u, v;
  Lanes squared_length;  // In space.
};

// What a trial foot says: the first fundamental form there, and the gap to the point.
struct Sighting {
  Lanes e, f, g;
  Lanes a, b;  // The gap's products with the two tangents.
  Lanes squared_gap;
};

// The step to the foot on the tangent plane. Where that leaves the range in one direction, the
// other takes the best step that is left to it.
HWY_INLINE Step TangentStep(const Sighting& sighting, Lanes u, Lanes v, const Range& u_range,
                            const Range& v_range) {
  const auto& [e, f, g, a, b, squared_gap] = sighting;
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

// One vector of feet on their way down.
struct Walk {
  Lanes u, v, least;  // The best foot so far, and its squared distance.
  Lanes trial_u, trial_v;
  Lanes share;  // Of the full step; it shrinks where curvature makes steps overshoot.
  Step step;
  hn::Mask<Tag> moving;
  Sighting sighting;
  int at;  // In the batch.

  HWY_INLINE void Start(const PointBatch& batch, int first, const Range& u_range,
                        const Range& v_range) {
    at = first;
    u = hn::Load(Tag(), batch.u + at);
    v = hn::Load(Tag(), batch.v + at);
    trial_u = u_range.Clamp(u);
    trial_v = v_range.Clamp(v);
    least = Splat(HUGE_VAL);
    share = Splat(1);
    step = {Splat(0), Splat(0), Splat(HUGE_VAL)};
    moving = least > Splat(0);
  }

  HWY_INLINE hn::Mask<Tag> KeepIfNearer(Lanes squared_gap) {
    const auto nearer = hn::And(moving, squared_gap < least);
    u = hn::IfThenElse(nearer, trial_u, u);
    v = hn::IfThenElse(nearer, trial_v, v);
    least = hn::IfThenElse(nearer, squared_gap, least);
    return nearer;
  }

  // Chooses the next trial after a sighting. False once all feet have stopped.
  HWY_INLINE bool Advance(const Range& u_range, const Range& v_range) {
    const auto better = KeepIfNearer(sighting.squared_gap);
    const Step fresh = TangentStep(sighting, u, v, u_range, v_range);
    // A step that turns back on the last one means that the last went too far.
    const auto turned = hn::And(hn::Lt(fresh.u * step.u + fresh.v * step.v, Splat(0)),
                                hn::Gt(fresh.squared_length, Splat(0.25) * step.squared_length));
    share =
        share * hn::IfThenElse(better, hn::IfThenElse(turned, Splat(0.6), Splat(1)), Splat(0.3));
    step = {hn::IfThenElse(better, fresh.u, step.u), hn::IfThenElse(better, fresh.v, step.v),
            hn::IfThenElse(better, fresh.squared_length, step.squared_length)};
    trial_u = u_range.Clamp(hn::MulAdd(share, step.u, u));
    trial_v = v_range.Clamp(hn::MulAdd(share, step.v, v));
    moving = hn::And(moving, share * share * step.squared_length >
                                 hn::MulAdd(Splat(1e-10), least, Splat(1e-28)));
    return !hn::AllFalse(Tag(), moving);
  }
};

template <class Cell>
HWY_NOINLINE void Sight(const Cell& cell, const PointBatch& batch, std::span<Walk* const> walks) {
  for (Walk* walk : walks) {
    const auto [position, du, dv, inverse_weight] = cell.At(walk->trial_u, walk->trial_v);
    const Lanes3 gap = Minus(batch.Point(walk->at), position);
    const Lanes tiny = Splat(1e-150);
    walk->sighting = {Inner(du, du) + tiny, Inner(du, dv),  Inner(dv, dv) + tiny,
                      Inner(gap, du),       Inner(gap, dv), Inner(gap, gap)};
  }
}

// The last trial leads to no step, so it needs no tangents.
template <class Cell>
HWY_NOINLINE void TryLast(const Cell& cell, const PointBatch& batch, std::span<Walk* const> walks) {
  for (Walk* walk : walks) {
    const Lanes3 gap = Minus(batch.Point(walk->at), cell.At(walk->trial_u, walk->trial_v).position);
    walk->KeepIfNearer(Inner(gap, gap));
  }
}

// Leaves each point's foot in `batch`, its distance in batch.x, and in batch.y 1 if it has settled.
// All vectors go through each stage together, so that their work overlaps in the processor.
template <class Cell>
HWY_NOINLINE void DescendBatch(const SurfaceCells& cells, const Cell& cell, int steps, int count,
                               PointBatch& batch) {
  const Range u_range(cells.u(), cell.u());
  const Range v_range(cells.v(), cell.v());
  Walk walks[kBatch / kLanes];
  Walk* under_way[kBatch / kLanes];
  const size_t walk_count = (count + kLanes - 1) / kLanes;
  for (size_t i = 0; i < walk_count; ++i) {
    walks[i].Start(batch, i * kLanes, u_range, v_range);
    under_way[i] = &walks[i];
  }
  std::span<Walk*> going(under_way, walk_count);
  for (int step = 0; step < steps && !going.empty(); ++step) {
    Sight(cell, batch, going);
    size_t kept = 0;
    for (Walk* walk : going) {
      going[kept] = walk;
      kept += walk->Advance(u_range, v_range) ? 1 : 0;
    }
    going = going.first(kept);
  }
  TryLast(cell, batch, going);
  const Tag d;
  for (const Walk& walk : std::span(walks, walk_count)) {
    const auto left = hn::Or(Beyond(walk.u, Splat(cell.u().low), Splat(cell.u().high)),
                             Beyond(walk.v, Splat(cell.v().low), Splat(cell.v().high)));
    hn::Store(walk.u, d, batch.u + walk.at);
    hn::Store(walk.v, d, batch.v + walk.at);
    hn::Store(hn::Sqrt(walk.least), d, batch.x + walk.at);
    hn::Store(hn::IfThenZeroElse(hn::Or(walk.moving, left), Splat(1)), d, batch.y + walk.at);
  }
}

template <int kOrder, bool kRational>
void DescendCell(const SurfaceCells& cells, int index, std::span<const int> rows,
                 const Points& points, int steps, SurfaceFeet& feet, std::vector<char>* settled) {
  const Cell<kOrder, kRational> cell(cells, index);
  PointBatch batch;
  while (!rows.empty()) {
    const int count = std::min<int>(kBatch, rows.size());
    batch.Gather(rows.first(count), points, feet);
    DescendBatch(cells, cell, steps, count, batch);
    for (int i = 0; i < count; ++i) {
      feet.u[rows[i]] = batch.u[i];
      feet.v[rows[i]] = batch.v[i];
      feet.distance[rows[i]] = batch.x[i];
    }
    for (int i = 0; settled != nullptr && i < count; ++i) {
      (*settled)[rows[i]] = static_cast<char>(batch.y[i]);
    }
    rows = rows.subspan(count);
  }
}

void DescendCells(const SurfaceCells& cells, const CellOrder& order, int begin, int end,
                  const Points& points, int steps, SurfaceFeet& feet, std::vector<char>* settled) {
  const auto descend = KernelFor(
      cells, []<int kOrder, bool kRational>() { return &DescendCell<kOrder, kRational>; });
  for (int index = begin; index < end; ++index) {
    if (!order[index].empty()) descend(cells, index, order[index], points, steps, feet, settled);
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
