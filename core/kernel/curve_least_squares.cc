#include "core/kernel/curve_least_squares.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/kernel/banded.h"

namespace skerry {
namespace {

// The weight, for each point, of the control polygon's edges: it decides only what the data do not.
constexpr double kTautness = 1e-13;

// The normal equations, which every coordinate shares. A control point may be held in place.
class CurveSystem {
 public:
  CurveSystem(const KnotVector& knots, int dimension)
      : count_(knots.distinct_count()),
        dimension_(dimension),
        closed_(knots.closed()),
        sums_(count_, dimension),
        held_(count_, nullptr) {
    matrix_.Reset(count_, std::min(count_ - 1, (closed_ ? 2 : 1) * knots.degree()));
  }

  void Hold(int index, const double* point) {
    held_[index] = point;
    matrix_(Place(index), Place(index)) = 1;
    for (int k = 0; k < dimension_; ++k) Sum(k, index) = point[k];
  }

  // Adds |sum of values[j] P(first + j) - target|^2; a null target is the origin.
  void Add(int first, std::span<const double> values, const double* target) {
    for (size_t i = 0; i < values.size(); ++i) {
      const int a = Wrap(first + i);
      if (held_[a] != nullptr) continue;
      if (target != nullptr) AddToSums(a, values[i], target);
      for (size_t j = 0; j < values.size(); ++j) {
        const int b = Wrap(first + j);
        if (held_[b] != nullptr) {
          AddToSums(a, -values[i] * values[j], held_[b]);
        } else if (Place(a) >= Place(b)) {
          matrix_(Place(a), Place(b)) += values[i] * values[j];
        }
      }
    }
  }

  // Empty if rounding has left the matrix indefinite.
  Points Solve() {
    if (!matrix_.Factor()) return {};
    Points control(dimension_, count_);
    for (int k = 0; k < dimension_; ++k) {
      matrix_.Solve({sums_[k], sums_[k + 1]});
      for (int i = 0; i < count_; ++i) control[i][k] = Sum(k, i);
    }
    return control;
  }

 private:
  int Wrap(int index) const { return index < count_ ? index : index - count_; }
  int Place(int index) const { return closed_ ? FoldedPlace(index, count_) : index; }
  double& Sum(int axis, int index) { return sums_[axis][Place(index)]; }
  void AddToSums(int index, double factor, const double* point) {
    for (int k = 0; k < dimension_; ++k) Sum(k, index) += factor * point[k];
  }

  int count_;
  int dimension_;
  bool closed_;
  BandedMatrix matrix_;
  Points sums_;  // A row for each axis.
  std::vector<const double*> held_;
};

// The values at `u` of the rational basis functions that are not zero there.
Basis RationalBasis(const KnotVector& knots, std::span<const double> weights, double u) {
  Basis basis = knots.At(u);
  if (weights.empty()) return basis;
  double total = 0;
  for (int j = 0; j <= knots.degree(); ++j) {
    total += basis.value[0][j] *= weights[knots.Wrap(basis.first + j)];
  }
  for (double& value : basis.value[0]) value /= total;
  return basis;
}

}  // namespace

Curve FitCurveAt(const KnotVector& knots, const Points& points, std::span<const double> u,
                 std::span<const double> weights, bool fix_ends) {
  const int count = knots.distinct_count();
  Curve curve{knots, {}, {weights.begin(), weights.end()}};
  for (double tautness = kTautness; curve.control.empty() && tautness < 1; tautness *= 1e3) {
    CurveSystem system(knots, points.dimension());
    if (fix_ends && !knots.closed()) {
      system.Hold(0, points[0]);
      system.Hold(count - 1, points[points.size() - 1]);
    }
    for (int row = 0; row < points.size(); ++row) {
      const Basis basis = RationalBasis(knots, weights, u[row]);
      system.Add(basis.first, std::span(basis.value[0]).first(knots.degree() + 1), points[row]);
    }
    const double pull = std::sqrt(tautness * points.size() / count);
    for (int i = knots.closed() ? 0 : 1; i < count; ++i) {
      system.Add((i + count - 1) % count, std::array{-pull, pull}, nullptr);
    }
    curve.control = system.Solve();
  }
  if (curve.control.empty()) curve.control = Points(points.dimension(), count);
  return curve;
}

}  // namespace skerry
