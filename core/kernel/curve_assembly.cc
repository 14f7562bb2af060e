// In homogeneous coordinates, the curve's derivative by any unknown is a polynomial on the span. So
// the points enter only through moments M of their weight matrices, and the equations are C' M C
// for the coefficients C of those derivatives.
#include "core/kernel/curve_assembly.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/curve_assembly.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr int kVirtualLanes = 8;
using Tag = hn::CappedTag<double, kVirtualLanes>;
using Vector = hn::Vec<Tag>;
constexpr int kLanes = hn::MaxLanes(Tag());
constexpr int kParts = kVirtualLanes / kLanes;  // The vectors that make up the virtual lanes.

constexpr int kChunk = 128;  // Points whose terms are in the cache together.

constexpr int Padded(int count) {
  return (count + kVirtualLanes - 1) / kVirtualLanes * kVirtualLanes;
}

// Rows of kChunk numbers, one number for each point.
class PointRows {
 public:
  PointRows(std::vector<double>& storage, int axes) : axes_(axes) {
    storage.resize(static_cast<size_t>(5 + 3 * axes) * kChunk);
    data_ = storage.data();
  }
  double* s() const { return data_; }
  double* weight() const { return Row(1); }
  double* pull() const { return Row(2); }
  double* slide() const { return Row(3); }  // The share of the tangential residual that is free.
  double* entry() const { return Row(4); }
  double* residual(int axis) const { return Row(5 + axis); }  // At first, the point itself.
  double* tangent(int axis) const { return Row(5 + axes_ + axis); }
  // How the curve moves along `axis` as its homogeneous weight grows; last, that move's square.
  double* drift(int axis) const { return Row(5 + 2 * axes_ + axis); }

 private:
  double* Row(int index) const { return data_ + index * kChunk; }

  double* data_;
  int axes_;
};

template <int Order>
HWY_INLINE void Horner(const double* polynomial, Vector s, Vector& value, Vector& slope) {
  value = hn::Set(Tag(), polynomial[Order - 1]);
  slope = hn::Zero(Tag());
#pragma GCC unroll 5
  for (int power = Order - 2; power >= 0; --power) {
    slope = hn::MulAdd(slope, s, value);
    value = hn::MulAdd(value, s, hn::Set(Tag(), polynomial[power]));
  }
}

// Turns the points of one vector into weighted residuals and scaled tangents, both homogeneous.
template <int Order>
HWY_INLINE void Linearise(const double* polynomials, CurveForm form, const PointRows& rows,
                          int at) {
  const Tag d;
  const int dimension = form.dimension;
  const Vector s = hn::LoadU(d, rows.s() + at);
  Vector inverse = hn::Set(d, 1);
  Vector growth = hn::Zero(d);
  if (form.rational) {
    Horner<Order>(polynomials + dimension * Order, s, inverse, growth);
    inverse = hn::Set(d, 1) / inverse;
  }
  Vector speed = hn::Set(d, 1e-200);
  Vector along = hn::Zero(d);
#pragma GCC unroll 3
  for (int k = 0; k < dimension; ++k) {
    Vector value;
    Vector slope;
    Horner<Order>(polynomials + k * Order, s, value, slope);
    value = value * inverse;
    slope = hn::NegMulAdd(value, growth, slope);
    const Vector residual = hn::LoadU(d, rows.residual(k) + at) - value;
    speed = hn::MulAdd(slope, slope, speed);
    along = hn::MulAdd(slope, residual, along);
    hn::StoreU(residual, d, rows.residual(k) + at);
    hn::StoreU(slope, d, rows.tangent(k) + at);
    hn::StoreU(hn::Neg(value), d, rows.drift(k) + at);
  }
  const Vector scale = hn::Sqrt(hn::LoadU(d, rows.slide() + at) / speed);
  const Vector pull = hn::LoadU(d, rows.pull() + at) * inverse;
  hn::StoreU(hn::LoadU(d, rows.weight() + at) * inverse * inverse, d, rows.weight() + at);
  std::array<Vector, 3> last = {hn::Zero(d), hn::Zero(d), hn::Zero(d)};
#pragma GCC unroll 3
  for (int k = 0; k < dimension; ++k) {
    const Vector tangent = hn::LoadU(d, rows.tangent(k) + at) * scale;
    const Vector residual =
        hn::NegMulAdd(tangent, along * scale, hn::LoadU(d, rows.residual(k) + at)) * pull;
    const Vector drift = hn::LoadU(d, rows.drift(k) + at);
    hn::StoreU(tangent, d, rows.tangent(k) + at);
    hn::StoreU(residual, d, rows.residual(k) + at);
    last = {hn::MulAdd(drift, tangent, last[0]), hn::MulAdd(drift, residual, last[1]),
            hn::MulAdd(drift, drift, last[2])};
  }
  if (!form.rational) return;
  hn::StoreU(last[0], d, rows.tangent(dimension) + at);
  hn::StoreU(last[1], d, rows.residual(dimension) + at);
  hn::StoreU(last[2], d, rows.drift(dimension) + at);
}

// The sums of values[i] * s[i]^power.
template <int Count>
HWY_INLINE std::array<double, Count> Moments(const double* values, const double* s, int length) {
  const Tag d;
  std::array<std::array<double, kVirtualLanes>, Count> lanes;
  for (size_t lane = 0; lane < kVirtualLanes; lane += hn::Lanes(d)) {
    std::array<Vector, Count> sums;
#pragma GCC unroll 11
    for (int power = 0; power < Count; ++power) sums[power] = hn::Zero(d);
    for (int at = static_cast<int>(lane); at < length; at += kVirtualLanes) {
      Vector term = hn::LoadU(d, values + at);
#pragma GCC unroll 11
      for (int power = 0; power < Count; ++power) {
        sums[power] = sums[power] + term;
        term = term * hn::LoadU(d, s + at);
      }
    }
#pragma GCC unroll 11
    for (int power = 0; power < Count; ++power) hn::StoreU(sums[power], d, &lanes[power][lane]);
  }
  std::array<double, Count> moments;
#pragma GCC unroll 11
  for (int power = 0; power < Count; ++power) {
    const auto& x = lanes[power];
    moments[power] = ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
  }
  return moments;
}

// Entry (a, b), with b <= a, of each point's homogeneous weight matrix.
HWY_INLINE void WeightEntry(const PointRows& rows, int dimension, int a, int b, int length) {
  const Tag d;
  for (int at = 0; at < length; at += kLanes) {
    const Vector full =
        a == dimension ? hn::LoadU(d, rows.drift(b) + at) : hn::Set(d, a == b ? 1 : 0);
    const Vector entry =
        hn::NegMulAdd(hn::LoadU(d, rows.tangent(a) + at), hn::LoadU(d, rows.tangent(b) + at), full);
    hn::StoreU(entry * hn::LoadU(d, rows.weight() + at), d, rows.entry() + at);
  }
}

// Adds a chunk to the moment matrix, whose last column is the right-hand side.
template <int Order, int KnownDimension = 0>
void AddMoments(const CurvePieces& pieces, int piece, PointRows rows, int length, double* moments) {
  const CurveForm form = pieces.form<KnownDimension>();
  const int axes = form.axes();
  const double* polynomials = pieces[piece];
  for (int at = 0; at < length; at += kLanes) {
    Linearise<Order>(polynomials, form, rows, at);
  }
  const int size = axes * Order;
  const int stride = Padded(size + 1);
  for (int a = 0; a < axes; ++a) {
    const auto right = Moments<Order>(rows.residual(a), rows.s(), length);
    for (int i = 0; i < Order; ++i) moments[(a * Order + i) * stride + size] += right[i];
    for (int b = 0; b <= a; ++b) {
      WeightEntry(rows, form.dimension, a, b, length);
      const auto sums = Moments<2 * Order - 1>(rows.entry(), rows.s(), length);
      for (int i = 0; i < Order; ++i) {
#pragma GCC unroll 6
        for (int j = 0; j < Order; ++j) {
          const double entry = moments[(a * Order + i) * stride + b * Order + j] += sums[i + j];
          if (a != b) moments[(b * Order + j) * stride + a * Order + i] = entry;
        }
      }
    }
  }
}

// The span's basis polynomials, as [function][power][variant]. Variant v < 2 x degree has knot v
// moved by `nudge`, and the next has none moved.
template <int Order>
using Variants = std::array<std::array<std::array<double, Padded(2 * Order - 1)>, Order>, Order>;

template <int Order>
void NudgedBases(const double* knots, double nudge, Variants<Order>& variants) {
  constexpr int kDegree = Order - 1;
  const Tag d;
  for (int lane = 0; lane <= 2 * kDegree; lane += kLanes) {
    std::array<Vector, 2 * kDegree> t;
    for (int v = 0; v < 2 * kDegree; ++v) {
      t[v] = hn::Set(d, knots[v] - knots[kDegree - 1]) +
             hn::IfThenElseZero(hn::Iota(d, lane) == hn::Set(d, v), hn::Set(d, nudge));
    }
    const Vector start = t[kDegree - 1];
    const Vector width = t[kDegree] - start;
    std::array<std::array<Vector, Order>, Order> rows;
    for (auto& row : rows) row.fill(hn::Zero(d));
    rows[0][0] = hn::Set(d, 1);
    for (int degree = 1; degree <= kDegree; ++degree) {
      for (int j = degree - 1; j >= 0; --j) {
        const Vector low = t[kDegree + j - degree];
        const Vector inverse = hn::Set(d, 1) / (t[kDegree + j] - low);
        for (int power = degree - 1; power >= 0; --power) {
          const Vector share = rows[j][power] * inverse;
          rows[j + 1][power] = hn::MulAdd(start - low, share, rows[j + 1][power]);
          rows[j + 1][power + 1] = hn::MulAdd(width, share, rows[j + 1][power + 1]);
          rows[j][power + 1] = hn::NegMulAdd(width, share, rows[j][power + 1]);
          rows[j][power] = (t[kDegree + j] - start) * share;
        }
      }
    }
    for (int j = 0; j < Order; ++j) {
      for (int power = 0; power < Order; ++power) {
        hn::StoreU(rows[j][power], d, &variants[j][power][lane]);
      }
    }
  }
}

// Writes, for each unknown, the polynomials of the homogeneous curve's derivative by it. Those by
// the knots are forward differences.
template <int Order>
void FillColumns(const Curve& curve, int span, int axes, double* columns) {
  constexpr int kKnots = 2 * (Order - 1);
  const int dimension = curve.dimension();
  const int rows = axes * Order;
  const double* knots = &curve.knots.knots()[span + 2 - Order];
  const double nudge = 1e-7 * (knots[Order - 1] - knots[Order - 2]);
  Variants<Order> variants;
  NudgedBases<Order>(knots, nudge, variants);
  double* by_knots = columns + rows * rows;
  std::fill_n(by_knots, kKnots * rows, 0);
  for (int j = 0; j < Order; ++j) {
    const int index = curve.knots.Wrap(span + 1 - Order + j);
    const double weight = axes > dimension ? curve.weights[index] : 1;
    for (int k = 0; k < axes; ++k) {
      const double value = k < dimension ? weight * curve.control[index][k] : weight;
      const double rate = value / nudge;
      for (int power = 0; power < Order; ++power) {
        const auto& basis = variants[j][power];
        const int row = k * Order + power;
        if (k < dimension) columns[(j * dimension + k) * rows + row] = weight * basis[kKnots];
        if (axes > dimension) columns[(Order * dimension + j) * rows + row] = value * basis[kKnots];
#pragma GCC unroll 10
        for (int v = 0; v < kKnots; ++v)
          by_knots[v * rows + row] += rate * (basis[v] - basis[kKnots]);
      }
    }
  }
}

// out = C' in, for rows of `stride` numbers. A control point's coordinate moves only its own axis.
template <int Order>
void ApplyColumns(const double* columns, int size, int rows, int dimension, const double* in,
                  int stride, double* out) {
  const Tag d;
  for (int column = 0, axis = 0; column < size;
       ++column, axis = axis + 1 < dimension ? axis + 1 : 0) {
    const bool sparse = column < Order * dimension;
    const int begin = sparse ? axis * Order : 0;
    const int end = sparse ? begin + Order : rows;
    for (int at = 0; at < stride; at += kVirtualLanes) {
      std::array<Vector, kParts> sums;
      sums.fill(hn::Zero(d));
      for (int first = begin; first < end; first += Order) {
#pragma GCC unroll 6
        for (int row = first; row < first + Order; ++row) {
          const Vector factor = hn::Set(d, columns[column * rows + row]);
#pragma GCC unroll 8
          for (int part = 0; part < kParts; ++part) {
            sums[part] = hn::MulAdd(factor, hn::LoadU(d, in + row * stride + at + part * kLanes),
                                    sums[part]);
          }
        }
      }
#pragma GCC unroll 8
      for (int part = 0; part < kParts; ++part) {
        hn::StoreU(sums[part], d, out + column * stride + at + part * kLanes);
      }
    }
  }
}

template <int Order>
void Contract(const Curve& curve, int span, int axes, SpanEquations& out) {
  const int rows = axes * Order;
  const int size = out.size = rows + 2 * (Order - 1);
  const int stride = Padded(rows + 1);
  out.stride = Padded(size);
  out.columns.resize(static_cast<size_t>(size) * rows);
  out.product.resize(static_cast<size_t>(size) * stride);
  out.matrix.resize(static_cast<size_t>(size) * out.stride);
  out.right.resize(size);
  FillColumns<Order>(curve, span, axes, out.columns.data());
  ApplyColumns<Order>(out.columns.data(), size, rows, curve.dimension(), out.moments.data(), stride,
                      out.product.data());
  out.moments.resize(static_cast<size_t>(rows) * out.stride);
  for (int column = 0; column < size; ++column) {
    const double* from = &out.product[column * stride];
    for (int row = 0; row < rows; ++row) out.moments[row * out.stride + column] = from[row];
    out.right[column] = from[rows];
  }
  ApplyColumns<Order>(out.columns.data(), size, rows, curve.dimension(), out.moments.data(),
                      out.stride, out.matrix.data());
}

void AssembleAnyOrder(const Curve& curve, const CurvePieces& pieces, int span, const Points& points,
                      std::span<const Foot> feet, std::span<const Grip> grips,
                      std::span<const int> members, double tangential, SpanEquations& out) {
  static constexpr std::array kAddMoments = {AddMoments<2>, AddMoments<3>, AddMoments<4>,
                                             AddMoments<5>, AddMoments<6>};
  static constexpr std::array kContract = {Contract<2>, Contract<3>, Contract<4>, Contract<5>,
                                           Contract<6>};
  const auto add_moments = pieces.IsPlainCubic(2)   ? AddMoments<4, 2>
                           : pieces.IsPlainCubic(3) ? AddMoments<4, 3>
                                                    : kAddMoments[pieces.order - 2];
  const int size = pieces.axes() * pieces.order;
  out.moments.assign(static_cast<size_t>(size) * Padded(size + 1), 0);
  const PointRows rows(out.lanes, pieces.axes());
  for (size_t begin = 0; begin < members.size(); begin += kChunk) {
    const int count = static_cast<int>(std::min<size_t>(kChunk, members.size() - begin));
    for (int i = 0; i < Padded(count); ++i) {
      const int member = members[begin + std::min(i, count - 1)];
      const Foot& foot = feet[member];
      rows.s()[i] = foot.s;
      rows.weight()[i] = i < count ? grips[member].weight : 0;
      rows.pull()[i] = i < count ? grips[member].pull : 0;
      rows.slide()[i] = foot.pinned || foot.s == 0 || foot.s == 1 ? 0 : 1 - tangential;
      for (int k = 0; k < pieces.dimension; ++k) rows.residual(k)[i] = points[foot.row][k];
    }
    add_moments(pieces, feet[members[0]].piece, rows, Padded(count), out.moments.data());
  }
  kContract[pieces.order - 2](curve, span, pieces.axes(), out);
}

}  // namespace
}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {
namespace {

HWY_EXPORT(AssembleAnyOrder);

}  // namespace

void AssembleSpan(const Curve& curve, const CurvePieces& pieces, int span, const Points& points,
                  std::span<const Foot> feet, std::span<const Grip> grips,
                  std::span<const int> members, double tangential, SpanEquations& equations) {
  HWY_DYNAMIC_DISPATCH(AssembleAnyOrder)
  (curve, pieces, span, points, feet, grips, members, tangential, equations);
}

}  // namespace skerry
#endif  // HWY_ONCE
