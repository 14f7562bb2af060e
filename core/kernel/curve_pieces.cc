#include "core/kernel/curve_pieces.h"

#include <algorithm>
#include <array>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/curve_pieces.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Tag>;

// Feet go through each Newton step in blocks, so that the steps of several vectors overlap.
constexpr int kBlock = 32;

struct Block {
  std::array<double, kBlock> trial;
  std::array<double, kBlock> best;
  std::array<double, kBlock> least;  // The squared distance at `best`.
  std::array<double, kBlock> mobility;
};

struct Jet {
  Vector value;
  Vector first;
  Vector second;
};

template <int Order>
HWY_INLINE Jet Horner(const double* coefficients, Vector s) {
  const Tag d;
  const Vector highest = hn::LoadU(d, coefficients + (Order - 1) * kBlock);
  Jet jet{hn::MulAdd(highest, s, hn::LoadU(d, coefficients + (Order - 2) * kBlock)), highest,
          hn::Zero(d)};
#pragma GCC unroll 4
  for (int power = Order - 3; power >= 0; --power) {
    jet.second = power == Order - 3 ? jet.first : hn::MulAdd(jet.second, s, jet.first);
    jet.first = hn::MulAdd(jet.first, s, jet.value);
    jet.value = hn::MulAdd(jet.value, s, hn::LoadU(d, coefficients + power * kBlock));
  }
  jet.second = jet.second + jet.second;
  return jet;
}

// Lays out, one foot to a lane, the polynomials that lead from each point to its piece.
template <int Order>
HWY_INLINE void GatherGaps(const CurvePieces& pieces, CurveForm form, const Points& points,
                           std::span<const Foot> feet, double* gaps) {
  const Tag d;
  const int dimension = form.dimension;
  const int stride = form.axes() * Order;
  int splatted = -1;  // The piece whose coefficients fill the rest of this vector.
  for (size_t lane = 0; lane < feet.size(); ++lane) {
    const int piece = feet[lane].piece;
    const double* from = &pieces.coefficients[static_cast<size_t>(piece) * stride];
    const double* point = points[feet[lane].row];
    double* to = gaps + lane;
    if (form.rational) {
      for (int i = 0; i < Order; ++i) {
        const double weight = to[(dimension * Order + i) * kBlock] = from[dimension * Order + i];
        for (int k = 0; k < dimension; ++k) {
          to[(k * Order + i) * kBlock] = from[k * Order + i] - weight * point[k];
        }
      }
      continue;
    }
#pragma GCC unroll 3
    for (int k = 0; k < dimension; ++k) to[k * Order * kBlock] = from[k * Order] - point[k];
    const bool leads = lane % hn::Lanes(d) == 0;
    if (leads) splatted = piece;
    if (!leads && piece == splatted) continue;
#pragma GCC unroll 3
    for (int k = 0; k < dimension; ++k) {
#pragma GCC unroll 5
      for (int i = k * Order + 1; i < (k + 1) * Order; ++i) {
        if (leads) {
          hn::StoreU(hn::Set(d, from[i]), d, to + i * kBlock);
        } else {
          to[i * kBlock] = from[i];
        }
      }
    }
  }
}

// Measures the trial feet. Unless it is the last, it takes a Newton step from those that are the
// best so far, and elsewhere it goes half way back.
template <int Order, bool Last>
HWY_INLINE void NewtonStep(CurveForm form, const double* gaps, size_t lane, Block& block) {
  const Tag d;
  const Vector s = hn::LoadU(d, &block.trial[lane]);
  Vector squared = hn::Zero(d);
  Vector slope = hn::Zero(d);
  Vector speed = hn::Set(d, std::numeric_limits<double>::min());
  Vector bend = hn::Zero(d);
  Jet weight{hn::Set(d, 1), hn::Zero(d), hn::Zero(d)};
  if (form.rational) weight = Horner<Order>(gaps + form.dimension * Order * kBlock + lane, s);
#pragma GCC unroll 3
  for (int k = 0; k < form.dimension; ++k) {
    Jet gap = Horner<Order>(gaps + k * Order * kBlock + lane, s);
    if (form.rational) {
      const Vector inverse = hn::Set(d, 1) / weight.value;
      gap.value = gap.value * inverse;
      gap.first = (gap.first - gap.value * weight.first) * inverse;
      gap.second =
          (gap.second - (gap.first + gap.first) * weight.first - gap.value * weight.second) *
          inverse;
    }
    squared = hn::MulAdd(gap.value, gap.value, squared);
    slope = hn::MulAdd(gap.value, gap.first, slope);
    speed = hn::MulAdd(gap.first, gap.first, speed);
    bend = hn::MulAdd(gap.value, gap.second, bend);
  }
  const Vector best = hn::LoadU(d, &block.best[lane]);
  const Vector least = hn::LoadU(d, &block.least[lane]);
  const auto better = squared <= least;
  hn::StoreU(hn::IfThenElse(better, s, best), d, &block.best[lane]);
  hn::StoreU(hn::IfThenElse(better, squared, least), d, &block.least[lane]);
  if constexpr (Last) return;
  const Vector step =
      slope * hn::LoadU(d, &block.mobility[lane]) / hn::Max(speed + bend, speed * hn::Set(d, 0.1));
  const Vector onward = hn::Min(hn::Max(s - step, hn::Zero(d)), hn::Set(d, 1));
  hn::StoreU(hn::IfThenElse(better, onward, (s + best) * hn::Set(d, 0.5)), d, &block.trial[lane]);
}

template <int Order, int KnownDimension = 0>
void DescendOfOrder(const CurvePieces& pieces, const Points& points, int steps,
                    std::span<Foot> all) {
  const CurveForm form = pieces.form<KnownDimension>();
  thread_local std::vector<double> storage;
  storage.assign(static_cast<size_t>(pieces.axes()) * Order * kBlock, 1);
  double* gaps = storage.data();
  Block block{};
  for (size_t begin = 0; begin < all.size(); begin += kBlock) {
    const std::span<Foot> feet = all.subspan(begin, std::min<size_t>(kBlock, all.size() - begin));
    GatherGaps<Order>(pieces, form, points, feet, gaps);
    for (size_t lane = 0; lane < feet.size(); ++lane) {
      block.trial[lane] = block.best[lane] = feet[lane].s;
      block.least[lane] = std::numeric_limits<double>::infinity();
      block.mobility[lane] = feet[lane].pinned ? 0 : 1;
    }
    for (int step = 0; step < steps; ++step) {
      for (size_t lane = 0; lane < feet.size(); lane += hn::Lanes(Tag())) {
        NewtonStep<Order, false>(form, gaps, lane, block);
      }
    }
    for (size_t lane = 0; lane < feet.size(); lane += hn::Lanes(Tag())) {
      NewtonStep<Order, true>(form, gaps, lane, block);
    }
    for (size_t lane = 0; lane < feet.size(); ++lane) {
      feet[lane].s = block.best[lane];
      feet[lane].squared_distance = block.least[lane];
    }
  }
}

void DescendAnyOrder(const CurvePieces& pieces, const Points& points, int steps,
                     std::span<Foot> feet) {
  static constexpr std::array kByOrder = {DescendOfOrder<2>, DescendOfOrder<3>, DescendOfOrder<4>,
                                          DescendOfOrder<5>, DescendOfOrder<6>};
  const auto descend = pieces.IsPlainCubic(2)   ? DescendOfOrder<4, 2>
                       : pieces.IsPlainCubic(3) ? DescendOfOrder<4, 3>
                                                : kByOrder[pieces.order - 2];
  descend(pieces, points, steps, feet);
}

}  // namespace
}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {
namespace {

HWY_EXPORT(DescendAnyOrder);

// Steps a foot at the end of its piece over to the next piece. False if there is none to go to.
HWY_INLINE bool CrossBreak(const CurvePieces& pieces, Foot& foot) {
  if (foot.pinned || (foot.s > 0 && foot.s < 1)) return false;
  const int next = foot.piece + (foot.s == 0 ? -1 : 1);
  if (!pieces.closed && (next < 0 || next == pieces.size())) return false;
  foot.piece = (next + pieces.size()) % pieces.size();
  foot.s = 1 - foot.s;
  return true;
}

}  // namespace

void CurvePieces::PointAt(int piece, double s, double* point) const {
  const auto value = [&, polynomials = (*this)[piece]](int axis) {
    double sum = 0;
    for (int i = order - 1; i >= 0; --i) sum = sum * s + polynomials[axis * order + i];
    return sum;
  };
  const double scale = rational ? 1 / value(dimension) : 1;
  for (int k = 0; k < dimension; ++k) point[k] = scale * value(k);
}

void Tabulate(const Curve& curve, CurvePieces& pieces) {
  const KnotVector& basis = curve.knots;
  const int order = pieces.order = basis.degree() + 1;
  pieces.dimension = curve.dimension();
  pieces.rational = !curve.weights.empty();
  pieces.closed = curve.closed();
  pieces.breaks = basis.Breaks();
  pieces.coefficients.assign(static_cast<size_t>(pieces.size()) * pieces.axes() * order, 0);
  double* out = pieces.coefficients.data();
  for (int span = basis.degree(); span < basis.count(); ++span) {
    if (basis.knots()[span] == basis.knots()[span + 1]) continue;
    const SpanPolynomials functions = basis.Polynomials(span);
    for (int j = 0; j < order; ++j) {
      const int index = basis.Wrap(span - basis.degree() + j);
      const double weight = pieces.rational ? curve.weights[index] : 1;
      for (int k = 0; k < pieces.axes(); ++k) {
        const double value = k < pieces.dimension ? weight * curve.control[index][k] : weight;
        for (int i = 0; i < order; ++i) out[k * order + i] += value * functions[j][i];
      }
    }
    out += pieces.axes() * order;
  }
}

void DescendFeet(const CurvePieces& pieces, const Points& points, int steps, std::span<Foot> feet) {
  HWY_DYNAMIC_DISPATCH(DescendAnyOrder)(pieces, points, steps, feet);
}

void SlideFeet(const CurvePieces& pieces, const Points& points, int steps, std::span<Foot> feet) {
  constexpr int kMostCrossings = 6;
  DescendFeet(pieces, points, steps, feet);
  thread_local std::vector<Foot> movers;
  thread_local std::vector<Foot*> homes;
  movers.clear();
  homes.clear();
  for (Foot& foot : feet) {
    if (Foot moved = foot; CrossBreak(pieces, moved)) {
      movers.push_back(moved);
      homes.push_back(&foot);
    }
  }
  for (int crossing = 0; crossing < kMostCrossings && !movers.empty(); ++crossing) {
    DescendFeet(pieces, points, steps + 1, movers);
    size_t left = 0;
    for (size_t i = 0; i < movers.size(); ++i) {
      if (movers[i].s == 1 - homes[i]->s) continue;  // The break itself is closest.
      *homes[i] = movers[i];
      if (!CrossBreak(pieces, movers[i])) continue;
      movers[left] = movers[i];
      homes[left++] = homes[i];
    }
    movers.resize(left);
  }
}

}  // namespace skerry
#endif  // HWY_ONCE
