#include "core/kernel/curve_least_squares.h"

#include <algorithm>
#include <array>
#include <vector>

namespace skerry {
namespace {

// The weight, for each point, of the control polygon's edges: it decides only what the data do not.
constexpr double kTautness = 1e-13;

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

CurveSystem::CurveSystem(const KnotVector& knots, int dimension)
    : count_(knots.distinct_count()),
      closed_(knots.closed()),
      sums_(dimension, count_),
      held_(count_, nullptr) {
  matrix_.Reset(count_, std::min(count_ - 1, (closed_ ? 2 : 1) * std::max(2, knots.degree())));
}

void CurveSystem::Hold(int index, const double* point) {
  held_[index] = point;
  matrix_(Place(index), Place(index)) = 1;
  std::copy_n(point, sums_.dimension(), sums_[index]);
}

void CurveSystem::AddToSums(int index, double factor, const double* point) {
  double* sums = sums_[index];
  for (int k = 0; k < sums_.dimension(); ++k) sums[k] += factor * point[k];
}

void CurveSystem::Add(int first, std::span<const double> values, const double* target,
                      double weight) {
  const auto wrap = [this](int index) { return index < count_ ? index : index - count_; };
  for (int i = 0; i < values.size(); ++i) {
    const int a = wrap(first + i);
    if (held_[a] != nullptr) continue;
    const double value = weight * values[i];
    if (target != nullptr) AddToSums(a, value, target);
    for (int j = 0; j < values.size(); ++j) {
      const int b = wrap(first + j);
      if (held_[b] != nullptr) {
        AddToSums(a, -value * values[j], held_[b]);
      } else if (Place(a) >= Place(b)) {
        matrix_(Place(a), Place(b)) += value * values[j];
      }
    }
  }
}

Points CurveSystem::Solve() {
  if (!matrix_.Factor()) return {};
  Points control = sums_;
  std::vector<double> column(count_);
  for (int k = 0; k < control.dimension(); ++k) {
    for (int i = 0; i < count_; ++i) column[Place(i)] = control[i][k];
    matrix_.Solve(column);
    for (int i = 0; i < count_; ++i) control[i][k] = column[Place(i)];
  }
  return control;
}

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

    for (int i = knots.closed() ? 0 : 1; i < count; ++i) {
      system.Add((i + count - 1) % count, std::array{-1.0, 1.0}, nullptr,
                 tautness * points.size() / count);
    }
    curve.control = system.Solve();
  }
  if (curve.control.empty()) curve.control = Points(points.dimension(), count);
  return curve;
}

}  // namespace skerry
