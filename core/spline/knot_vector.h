#pragma once

#include <array>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace skerry {

inline constexpr int kMaxDegree = 5;
inline constexpr int kMaxOrder = kMaxDegree + 1;

// The degree + 1 basis functions that are not zero at one parameter.
struct Basis {
  int first = 0;  // value[d][j] belongs to control point Wrap(first + j).
  std::array<std::array<double, kMaxOrder>, 3> value{};  // By order of derivative, 0 to 2.
};

// Row j holds function first + j of one span, as coefficients of 1, s, s^2, ..., where s runs from
// 0 to 1 across the span.
using SpanPolynomials = std::array<std::array<double, kMaxOrder>, kMaxOrder>;

// A B-spline basis: count() functions on count() + degree() + 1 knots, running from
// knots()[degree()] to knots()[count()]. In a closed one the last degree() functions share their
// control points with the first. Piegl and Tiller, "The NURBS Book", 2nd ed., chapter 2.
class KnotVector {
 public:
  KnotVector() = default;  // One linear span on [0, 1].

  // Fails unless the degree is 1 to kMaxDegree and the knots are finite, sorted and enough.
  static absl::StatusOr<KnotVector> Create(int degree, std::vector<double> knots, bool closed);
  // A basis on [0, 1] from its sorted inner knots, each repeated at most `degree` times. Open: they
  // lie in (0, 1), and there are inner.size() + degree + 1 control points. Closed: they lie in
  // [0, 1), besides the seam's own knot at 0, and there are inner.size() + 1 > degree distinct
  // ones.
  static KnotVector FromInner(int degree, std::span<const double> inner, bool closed);
  // Evenly spaced knots on [0, 1] for `distinct_count` > degree control points.
  static KnotVector Even(int degree, int distinct_count, bool closed);

  // The open basis on the same spans whose end knots are repeated degree() + 1 times.
  KnotVector Clamped() const;

  int degree() const { return degree_; }
  bool closed() const { return closed_; }
  const std::vector<double>& knots() const { return knots_; }
  int count() const { return static_cast<int>(knots_.size()) - degree_ - 1; }
  int distinct_count() const { return count() - (closed_ ? degree_ : 0); }
  double start() const { return knots_[degree_]; }
  double end() const { return knots_[count()]; }
  // The distinct control point of function `index`.
  int Wrap(int index) const {
    return closed_ && index >= distinct_count() ? index % distinct_count() : index;
  }

  // What FromInner takes.
  std::vector<double> Inner() const;
  // The distinct knots from start() to end().
  std::vector<double> Breaks() const;
  // `per_span` even steps across each span, and end().
  std::vector<double> Samples(int per_span) const;
  // The parameter at which function `index` peaks, roughly: the mean of its inner knots.
  double Greville(int index) const;

  // Brings `u` into the domain: by whole periods if closed, else by clamping.
  double Confine(double u) const;
  // The i with knots()[i] <= Confine(u) < knots()[i + 1]; the last span owns end().
  int Span(double u) const;
  // The basis at Confine(u), with its derivatives up to order `derivatives` <= 2.
  Basis At(double u, int derivatives = 0) const;
  // Requires knots()[span] < knots()[span + 1]. The first function is span - degree().
  SpanPolynomials Polynomials(int span) const;

  bool operator==(const KnotVector&) const = default;
  auto Fields() { return std::tie(degree_, closed_, knots_); }
  // What evaluation needs to stay in bounds. A fit that has diverged to NaN still has that.
  bool IsWellFormed() const;

 private:
  KnotVector(int degree, std::vector<double> knots, bool closed)
      : degree_(degree), closed_(closed), knots_(std::move(knots)) {}
  // As FromInner, on [start, end].
  static KnotVector Between(double start, double end, int degree, std::span<const double> inner,
                            bool closed);

  int degree_ = 1;
  bool closed_ = false;
  std::vector<double> knots_ = {0, 0, 1, 1};
};

}  // namespace skerry
