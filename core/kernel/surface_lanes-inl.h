// Evaluates one cell of a surface at a vector of parameters, one point to a lane. Highway includes
// this once for each target, hence the toggled guard.
#if defined(SKERRY_SURFACE_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef SKERRY_SURFACE_LANES_INL_H_
#undef SKERRY_SURFACE_LANES_INL_H_
#else
#define SKERRY_SURFACE_LANES_INL_H_
#endif

#include <algorithm>
#include <span>

#include "core/kernel/surface_cells.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
using Lanes = hn::Vec<Tag>;
inline constexpr int kLanes = hn::MaxLanes(Tag());
inline constexpr int kBatch = 64;  // Points that are gathered at a time.

HWY_INLINE Lanes Splat(double x) { return hn::Set(Tag(), x); }

struct Lanes3 {
  Lanes x, y, z;
};

HWY_INLINE Lanes3 Minus(const Lanes3& a, const Lanes3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE Lanes Inner(const Lanes3& a, const Lanes3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}

// Up to kBatch points of one cell, as structure of arrays. The last is repeated to fill a vector.
struct PointBatch {
  HWY_ALIGN double x[kBatch];
  HWY_ALIGN double y[kBatch];
  HWY_ALIGN double z[kBatch];
  HWY_ALIGN double u[kBatch];
  HWY_ALIGN double v[kBatch];

  HWY_INLINE void Gather(std::span<const int> rows, const Points& points, const SurfaceFeet& feet) {
    const int count = static_cast<int>(rows.size());
    const double* coordinates = points.coordinates().data();
    for (int i = 0; i < (count + kLanes - 1) / kLanes * kLanes; ++i) {
      const size_t row = rows[std::min(i, count - 1)];
      x[i] = coordinates[3 * row];
      y[i] = coordinates[3 * row + 1];
      z[i] = coordinates[3 * row + 2];
      u[i] = feet.u[row];
      v[i] = feet.v[row];
    }
  }
  HWY_INLINE Lanes3 Point(int i) const {
    return {hn::Load(Tag(), x + i), hn::Load(Tag(), y + i), hn::Load(Tag(), z + i)};
  }
};

// kOrder is at least the surface's own: the higher functions and coefficients are zero.
template <int kOrder>
struct BasisLanes {
  Lanes value[kOrder];
  Lanes slope[kOrder];

  HWY_INLINE BasisLanes(const SpanTable::Span& span, Lanes u) {
    const Lanes s = (u - Splat(span.low)) * Splat(span.inverse_width);
#pragma GCC unroll 6
    for (int j = 0; j < kOrder; ++j) {
      Lanes rate = Splat(span.polynomials[j][kOrder - 1]);
      Lanes sum = hn::MulAdd(rate, s, Splat(span.polynomials[j][kOrder - 2]));
#pragma GCC unroll 6
      for (int power = kOrder - 3; power >= 0; --power) {
        rate = hn::MulAdd(rate, s, sum);
        sum = hn::MulAdd(sum, s, Splat(span.polynomials[j][power]));
      }
      value[j] = sum;
      slope[j] = rate * Splat(span.inverse_width);
    }
  }
};

struct Cell {
  const SpanTable::Span& u;
  const SpanTable::Span& v;
  const double* control;
  int row_stride;

  Cell(const SurfaceCells& cells, int index)
      : u(cells.u()[index / cells.v().size()]),
        v(cells.v()[index % cells.v().size()]),
        control(cells.Control(u.first, v.first)),
        row_stride(cells.row_stride()) {}
};

struct FrameLanes {
  Lanes3 position, du, dv;
  Lanes inverse_weight;
};

// Outside the cell this continues the cell's own polynomial.
template <int kOrder, bool kRational>
HWY_INLINE FrameLanes EvaluateCell(const Cell& cell, const BasisLanes<kOrder>& u,
                                   const BasisLanes<kOrder>& v) {
  Lanes at[4], du[4], dv[4];
#pragma GCC unroll 4
  for (int k = 0; k < (kRational ? 4 : 3); ++k) {
    at[k] = du[k] = dv[k] = hn::Zero(Tag());
#pragma GCC unroll 4
    for (int i = 0; i < kOrder; ++i) {
      const double* row = cell.control + i * cell.row_stride + k;
      Lanes along = v.value[0] * Splat(row[0]);
      Lanes rate = v.slope[0] * Splat(row[0]);
#pragma GCC unroll 6
      for (int j = 1; j < kOrder; ++j) {
        along = hn::MulAdd(v.value[j], Splat(row[4 * j]), along);
        rate = hn::MulAdd(v.slope[j], Splat(row[4 * j]), rate);
      }
      at[k] = hn::MulAdd(u.value[i], along, at[k]);
      du[k] = hn::MulAdd(u.slope[i], along, du[k]);
      dv[k] = hn::MulAdd(u.value[i], rate, dv[k]);
    }
  }
  Lanes inverse_weight = Splat(1);
  if constexpr (kRational) {
    inverse_weight = Splat(1) / at[3];
    for (int k = 0; k < 3; ++k) {
      at[k] = at[k] * inverse_weight;
      du[k] = hn::NegMulAdd(at[k], du[3], du[k]) * inverse_weight;
      dv[k] = hn::NegMulAdd(at[k], dv[3], dv[k]) * inverse_weight;
    }
  }
  return {{at[0], at[1], at[2]}, {du[0], du[1], du[2]}, {dv[0], dv[1], dv[2]}, inverse_weight};
}

// Whether the kernels for order 4 can serve the surface; else those for kMaxOrder do.
HWY_INLINE bool IsAtMostCubic(const SurfaceCells& cells) {
  return std::max(cells.u().knots().degree(), cells.v().knots().degree()) <= 3;
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
