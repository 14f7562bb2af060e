#include "core/kernel/surface_gaps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/surface_gaps.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h, which includes this file again for each target.
#include "core/kernel/surface_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {

template <int kOrder, bool kRational>
void FindCellGaps(const SurfaceCells& cells, int index, std::span<const int> rows,
                  const Points& points, const SurfaceFeet& feet, Points& gaps) {
  const Tag d;
  const Cell<kOrder, kRational> cell(cells, index);
  PointBatch batch;
  while (!rows.empty()) {
    const int count = std::min<int>(kBatch, rows.size());
    batch.Gather(rows.first(count), points, feet);
    for (int at = 0; at < count; at += kLanes) {
      const Lanes3 foot = cell.At(hn::Load(d, batch.u + at), hn::Load(d, batch.v + at)).position;
      const Lanes3 gap = Minus(batch.Point(at), foot);
      hn::Store(gap.x, d, batch.x + at);
      hn::Store(gap.y, d, batch.y + at);
      hn::Store(gap.z, d, batch.z + at);
    }
    for (int i = 0; i < count; ++i) Vec3{batch.x[i], batch.y[i], batch.z[i]}.Store(gaps[rows[i]]);
    rows = rows.subspan(count);
  }
}

void FindGaps(const SurfaceCells& cells, const CellOrder& order, const Points& points,
              const SurfaceFeet& feet, Points& gaps) {
  const auto find = KernelFor(
      cells, []<int kOrder, bool kRational>() { return &FindCellGaps<kOrder, kRational>; });
  for (int index = 0; index < cells.size(); ++index) {
    if (!order[index].empty()) find(cells, index, order[index], points, feet, gaps);
  }
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {

HWY_EXPORT(FindGaps);

Points GapsFromFeet(const SurfaceCells& cells, const Points& points, SurfaceFeet feet) {
  CellOrder order;
  order.Sort(cells, feet);
  Points gaps(3, points.size());
  HWY_DYNAMIC_DISPATCH(FindGaps)(cells, order, points, feet, gaps);
  return gaps;
}

}  // namespace skerry
#endif
