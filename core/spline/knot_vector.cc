#include "core/spline/knot_vector.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

namespace skerry {
namespace {

bool RepeatsEachPeriod(const KnotVector& basis) {
  const std::vector<double>& knots = basis.knots();
  const double period = basis.end() - basis.start();
  for (size_t i = basis.distinct_count(); i < knots.size(); ++i) {
    if (std::abs(knots[i] - knots[i - basis.distinct_count()] - period) > 1e-9 * period) {
      return false;
    }
  }
  return true;
}

// The Cox-de Boor recurrence on the span from t[0] to t[1]. With the degree known, it unrolls.
template <int Degree>
void RaiseBasis(const double* t, double u, int derivatives, Basis& basis) {
  auto& [value, first, second] = basis.value;
  value[0] = 1;
#pragma GCC unroll 5
  for (int degree = 1; degree <= Degree; ++degree) {
    const bool needs_first = degree + derivatives > Degree;
    const bool needs_second = degree == Degree && derivatives > 1;
    double value_carry = 0;
    double first_carry = 0;
    double second_carry = 0;
#pragma GCC unroll 5
    for (int j = 0; j < degree; ++j) {
      const double low = t[j + 1 - degree];
      const double high = t[j + 1];
      const double share = value[j] / (high - low);
      if (needs_second) {
        const double bend = degree * first[j] / (high - low);
        second[j] = second_carry - bend;
        second[j + 1] = second_carry = bend;
      }
      if (needs_first) {
        first[j] = first_carry - degree * share;
        first_carry = degree * share;
      }
      value[j] = value_carry + (high - u) * share;
      value_carry = (u - low) * share;
    }
    value[degree] = value_carry;
    first[degree] = first_carry;
  }
}

// The same recurrence on coefficients.
template <int Degree>
SpanPolynomials RaisePolynomials(const double* t) {
  const double width = t[1] - t[0];
  double rows[Degree + 1][Degree + 1][Degree + 1] = {{{1}}};  // [degree][function][power]
#pragma GCC unroll 5
  for (int degree = 1; degree <= Degree; ++degree) {
    auto& raised = rows[degree];
#pragma GCC unroll 5
    for (int j = 0; j < degree; ++j) {
      const double low = t[j + 1 - degree];
      const double high = t[j + 1];
#pragma GCC unroll 5
      for (int power = 0; power < degree; ++power) {
        const double share = rows[degree - 1][j][power] / (high - low);
        raised[j][power] += (high - t[0]) * share;
        raised[j][power + 1] -= width * share;
        raised[j + 1][power] += (t[0] - low) * share;
        raised[j + 1][power + 1] += width * share;
      }
    }
  }
  SpanPolynomials polynomials{};
#pragma GCC unroll 6
  for (int j = 0; j <= Degree; ++j) std::ranges::copy(rows[Degree][j], polynomials[j].begin());
  return polynomials;
}

}  // namespace

absl::StatusOr<KnotVector> KnotVector::Create(int degree, std::vector<double> knots, bool closed) {
  if (degree < 1 || degree > kMaxDegree) {
    return absl::InvalidArgumentError(
        absl::StrCat("A spline's degree must be 1 to ", kMaxDegree, ", not ", degree, "."));
  }
  const size_t fewest = (closed ? 3 : 2) * degree + 2;
  if (knots.size() < fewest) {
    return absl::InvalidArgumentError(absl::StrCat("A spline of degree ", degree,
                                                   " needs at least ", fewest, " knots, not ",
                                                   knots.size(), "."));
  }
  if (!std::ranges::all_of(knots, [](double knot) { return std::isfinite(knot); }) ||
      !std::ranges::is_sorted(knots)) {
    return absl::InvalidArgumentError("A spline's knots must be finite and sorted.");
  }
  KnotVector basis(degree, std::move(knots), closed);
  if (basis.start() == basis.end()) {
    return absl::InvalidArgumentError("A spline's knots must leave it a domain to run over.");
  }
  if (closed && !RepeatsEachPeriod(basis)) {
    return absl::InvalidArgumentError("A closed spline's knot spacing must repeat past its seam.");
  }
  return basis;
}

bool KnotVector::IsWellFormed() const {
  return degree_ >= 1 && degree_ <= kMaxDegree && count() > degree_ &&
         std::ranges::is_sorted(knots_);
}

KnotVector KnotVector::FromInner(int degree, std::span<const double> inner, bool closed) {
  return Between(0, 1, degree, inner, closed);
}

KnotVector KnotVector::Between(double start, double end, int degree, std::span<const double> inner,
                               bool closed) {
  std::vector<double> knots(inner.size() + 2 * (static_cast<size_t>(degree) + 1), end);
  std::fill_n(knots.begin(), degree + 1, start);
  std::ranges::copy(inner, knots.begin() + degree + 1);
  if (closed) {
    const size_t period = inner.size() + 1;
    for (int i = 1; i <= degree; ++i) {
      knots[degree + period + i] = end + (knots[degree + i] - start);
      knots[degree - i] = start - (end - knots[degree + period - i]);
    }
  }
  return {degree, std::move(knots), closed};
}

KnotVector KnotVector::Even(int degree, int distinct_count, bool closed) {
  const int spans = closed ? distinct_count : distinct_count - degree;
  std::vector<double> inner;
  for (int i = 1; i < spans; ++i) inner.push_back(static_cast<double>(i) / spans);
  return FromInner(degree, inner, closed);
}

KnotVector KnotVector::Clamped() const {
  const std::span<const double> inner(&knots_[Span(start()) + 1], &knots_[Span(end()) + 1]);
  return Between(start(), end(), degree_, inner, false);
}

std::vector<double> KnotVector::Inner() const {
  return {knots_.begin() + degree_ + 1, knots_.begin() + count()};
}

std::vector<double> KnotVector::Breaks() const {
  std::vector<double> breaks(knots_.begin() + degree_, knots_.begin() + count() + 1);
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  return breaks;
}

std::vector<double> KnotVector::Samples(int per_span) const {
  std::vector<double> samples;
  samples.reserve(static_cast<size_t>(count() - degree_) * per_span + 1);
  for (int span = degree_; span < count(); ++span) {
    const double width = knots_[span + 1] - knots_[span];
    if (width == 0) continue;
    for (int i = 0; i < per_span; ++i) samples.push_back(knots_[span] + width * i / per_span);
  }
  samples.push_back(end());
  return samples;
}

double KnotVector::Greville(int index) const {
  const auto first = knots_.begin() + index + 1;
  return std::accumulate(first, first + degree_, 0.0) / degree_;
}

double KnotVector::Confine(double u) const {
  if (u >= start() && u <= end()) return u;
  const double period = end() - start();
  if (closed_) u -= period * std::floor((u - start()) / period);
  return u > start() ? std::min(u, end()) : start();
}

int KnotVector::Span(double u) const {
  u = Confine(u);
  // A binary search without branches, since callers' parameters are hard to predict.
  int span = degree_;
  for (int left = count() - degree_; left > 1; left -= left / 2) {
    span += knots_[span + left / 2] <= u ? left / 2 : 0;
  }
  while (knots_[span] == knots_[span + 1]) --span;
  return span;
}

Basis KnotVector::At(double u, int derivatives) const {
  static constexpr std::array kByDegree = {RaiseBasis<1>, RaiseBasis<2>, RaiseBasis<3>,
                                           RaiseBasis<4>, RaiseBasis<5>};
  u = Confine(u);
  const int span = Span(u);
  Basis basis;
  basis.first = span - degree_;
  kByDegree[degree_ - 1](&knots_[span], u, derivatives, basis);
  return basis;
}

SpanPolynomials KnotVector::Polynomials(int span) const {
  static constexpr std::array kByDegree = {RaisePolynomials<1>, RaisePolynomials<2>,
                                           RaisePolynomials<3>, RaisePolynomials<4>,
                                           RaisePolynomials<5>};
  return kByDegree[degree_ - 1](&knots_[span]);
}

}  // namespace skerry
