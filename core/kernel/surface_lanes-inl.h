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

// Where `u` lies in the span, from 0 to 1.
HWY_INLINE Lanes WithinSpan(const SpanTable::Span& span, Lanes u) {
  return (u - Splat(span.low)) * Splat(span.inverse_width);
}

// A polynomial and its derivative by Horner's rule, which starts from the two highest coefficients.
struct HornerLanes {
  Lanes value, slope;

  HWY_INLINE HornerLanes(Lanes highest, Lanes next, Lanes x)
      : value(hn::MulAdd(highest, x, next)), slope(highest) {}
  HWY_INLINE void Take(Lanes coefficient, Lanes x) {
    slope = hn::MulAdd(slope, x, value);
    value = hn::MulAdd(value, x, coefficient);
  }
};

struct FrameLanes {
  Lanes3 position, du, dv;
  Lanes inverse_weight;
};

// One cell as a polynomial in s and t, which run from 0 to 1 across it. Making it costs less than
// one vector's sum over the basis functions, and each evaluation then costs half. kOrder is at
// least the surface's own: the higher coefficients are zero.
template <int kOrder, bool kRational>
class Cell {
 public:
  HWY_INLINE Cell(const SurfaceCells& cells, int index)
      : u_(cells.u()[index / cells.v().size()]), v_(cells.v()[index % cells.v().size()]) {
    HWY_ALIGN double rows[kOrder][kOrder][4];  // [function of u][power of t][axis]
    for (int i = 0; i < kOrder; ++i) {
      ToPowers(v_, cells.Control(u_.first + i, v_.first), 4, rows[i]);
    }
    for (int power = 0; power < kOrder; ++power) {
      ToPowers(u_, rows[0][power], 4 * kOrder, coefficients_[power]);
    }
  }

  const SpanTable::Span& u() const { return u_; }
  const SpanTable::Span& v() const { return v_; }

  // Outside the cell this continues the cell's own polynomial. Derivatives that the caller does not
  // read cost nothing.
  HWY_INLINE FrameLanes At(Lanes u, Lanes v) const {
    const Lanes s = WithinSpan(u_, u);
    const Lanes t = WithinSpan(v_, v);
    Lanes at[4], du[4], dv[4];
#pragma GCC unroll 4
    for (int k = 0; k < (kRational ? 4 : 3); ++k) {
      const HornerLanes highest = AlongU(kOrder - 1, k, s);
      const HornerLanes next = AlongU(kOrder - 2, k, s);
      HornerLanes along_v(highest.value, next.value, t);
      Lanes rate = hn::MulAdd(highest.slope, t, next.slope);
#pragma GCC unroll 4
      for (int power = kOrder - 3; power >= 0; --power) {
        const HornerLanes row = AlongU(power, k, s);
        along_v.Take(row.value, t);
        rate = hn::MulAdd(rate, t, row.slope);
      }
      at[k] = along_v.value;
      du[k] = rate * Splat(u_.inverse_width);
      dv[k] = along_v.slope * Splat(v_.inverse_width);
    }
    Lanes inverse_weight = Splat(1);
    if constexpr (kRational) {
      inverse_weight = Splat(1) / at[3];
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) {
        at[k] = at[k] * inverse_weight;
        du[k] = hn::NegMulAdd(at[k], du[3], du[k]) * inverse_weight;
        dv[k] = hn::NegMulAdd(at[k], dv[3], dv[k]) * inverse_weight;
      }
    }
    return {{at[0], at[1], at[2]}, {du[0], du[1], du[2]}, {dv[0], dv[1], dv[2]}, inverse_weight};
  }

 private:
  // Turns a span's homogeneous control points, `stride` apart, into the coefficients of its powers.
  static HWY_INLINE void ToPowers(const SpanTable::Span& span, const double* control, int stride,
                                  double (*powers)[4]) {
    const hn::CappedTag<double, 4> d;
    for (size_t axis = 0; axis < 4; axis += hn::MaxLanes(d)) {
#pragma GCC unroll 6
      for (int power = 0; power < kOrder; ++power) {
        auto sum = hn::LoadU(d, control + axis) * hn::Set(d, span.polynomials[0][power]);
#pragma GCC unroll 6
        for (int i = 1; i < kOrder; ++i) {
          sum = hn::MulAdd(hn::LoadU(d, control + i * stride + axis),
                           hn::Set(d, span.polynomials[i][power]), sum);
        }
        hn::StoreU(sum, d, powers[power] + axis);
      }
    }
  }

  // The coefficient of one power of t in one axis, as a function of s.
  HWY_INLINE HornerLanes AlongU(int t_power, int axis, Lanes s) const {
    const auto& row = coefficients_[t_power];
    HornerLanes sum(Splat(row[kOrder - 1][axis]), Splat(row[kOrder - 2][axis]), s);
#pragma GCC unroll 4
    for (int power = kOrder - 3; power >= 0; --power) sum.Take(Splat(row[power][axis]), s);
    return sum;
  }

  const SpanTable::Span& u_;
  const SpanTable::Span& v_;
  HWY_ALIGN double coefficients_[kOrder][kOrder][4];  // [power of t][power of s][axis]
};

// Whether the kernels for order 4 can serve the surface; else those for kMaxOrder do.
HWY_INLINE bool IsAtMostCubic(const SurfaceCells& cells) {
  return std::max(cells.u().knots().degree(), cells.v().knots().degree()) <= 3;
}

// What `pick`, a template over a Cell's arguments, returns for the Cell that serves the surface.
template <class Pick>
HWY_INLINE auto KernelFor(const SurfaceCells& cells, Pick pick) {
  if (IsAtMostCubic(cells)) {
    return cells.rational() ? pick.template operator()<4, true>()
                            : pick.template operator()<4, false>();
  }
  return cells.rational() ? pick.template operator()<kMaxOrder, true>()
                          : pick.template operator()<kMaxOrder, false>();
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
