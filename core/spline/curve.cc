#include "core/spline/curve.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/spline/clamping.h"
#include "core/spline/quadrature.h"

namespace skerry {
namespace {

// Turns N_j and its derivatives into R_j = w_j N_j / sum_i w_i N_i and its own.
void MakeRational(const Curve& curve, Basis& basis) {
  const int order = curve.knots.degree() + 1;
  std::array<double, 3> total{};
  for (int j = 0; j < order; ++j) {
    const double weight = curve.weights[curve.knots.Wrap(basis.first + j)];
    for (int d = 0; d < 3; ++d) total[d] += basis.value[d][j] *= weight;
  }
  auto& [value, first, second] = basis.value;
  const double scale = 1 / total[0];
  for (int j = 0; j < order; ++j) {
    value[j] *= scale;
    first[j] = scale * (first[j] - total[1] * value[j]);
    second[j] = scale * (second[j] - 2 * total[1] * first[j] - total[2] * value[j]);
  }
}

// The integral over the domain of a function of C' and C''. A cell is halved until halving no
// longer changes it, because curvature can peak sharply within one span.
template <class Integrand>
double IntegrateAlong(const Curve& curve, Integrand integrand) {
  constexpr int kMaxDepth = 10;
  constexpr double kTolerance = 1e-7;
  struct Cell {
    double low, high, value;
    int depth;
  };
  Points jet(curve.dimension(), 3);
  const auto measure = [&](double low, double high, int depth) {
    double sum = 0;
    for (const auto& [place, weight] : kGaussRule) {
      Evaluate(curve, low + place * (high - low), jet[0], jet[1], jet[2]);
      sum += weight * integrand(jet[1], jet[2]);
    }
    return Cell{low, high, sum * (high - low), depth};
  };
  const std::vector<double> breaks = curve.knots.Breaks();
  std::vector<Cell> pending;
  double rough = 0;
  for (size_t i = 1; i < breaks.size(); ++i) {
    rough += pending.emplace_back(measure(breaks[i - 1], breaks[i], 0)).value;
  }
  double total = 0;
  while (!pending.empty()) {
    const Cell cell = pending.back();
    pending.pop_back();
    const double middle = (cell.low + cell.high) / 2;
    const Cell left = measure(cell.low, middle, cell.depth + 1);
    const Cell right = measure(middle, cell.high, cell.depth + 1);
    const double value = left.value + right.value;
    if (cell.depth < kMaxDepth && std::abs(value - cell.value) > kTolerance * (rough + value)) {
      pending.insert(pending.end(), {left, right});
    } else {
      total += value;
    }
  }
  return total;
}

}  // namespace

void Evaluate(const Curve& curve, double u, double* point, double* first, double* second) {
  const std::array<double*, 3> outputs = {point, first, second};
  int derivatives = 2;
  while (derivatives > 0 && outputs[derivatives] == nullptr) --derivatives;
  Basis basis = curve.knots.At(u, derivatives);
  if (!curve.weights.empty()) MakeRational(curve, basis);
  const int order = curve.knots.degree() + 1;
  std::array<const double*, kMaxOrder> control{};
  for (int j = 0; j < order; ++j) control[j] = curve.control[curve.knots.Wrap(basis.first + j)];
  for (int d = 0; d <= derivatives; ++d) {
    if (outputs[d] == nullptr) continue;
    for (int k = 0; k < curve.dimension(); ++k) {
      double sum = 0;
      for (int j = 0; j < order; ++j) sum += basis.value[d][j] * control[j][k];
      outputs[d][k] = sum;
    }
  }
}

Points Polyline(const Curve& curve, int per_span) {
  const std::vector<double> samples = curve.knots.Samples(per_span);
  Points points(curve.dimension(), static_cast<int>(samples.size()));
  for (size_t i = 0; i < samples.size(); ++i) Evaluate(curve, samples[i], points[i]);
  return points;
}

Curve Clamped(const Curve& curve) {
  Curve open = curve;
  ClampSpline(open.knots, open.control, open.weights);
  return open;
}

double Length(const Curve& curve) {
  return IntegrateAlong(curve, [&](const double* first, const double* /*second*/) {
    return std::sqrt(Dot(first, first, curve.dimension()));
  });
}

double Strain(const Curve& curve) {
  const int dimension = curve.dimension();
  return IntegrateAlong(curve, [dimension](const double* first, const double* second) {
    const double speed_squared = Dot(first, first, dimension);
    if (speed_squared < 1e-200) return 0.0;
    const double along = Dot(first, second, dimension) / speed_squared;
    double across_squared = 0;
    for (int k = 0; k < dimension; ++k) across_squared += Square(second[k] - along * first[k]);
    // On a straight stretch only rounding is left, which no halving would settle.
    if (across_squared < 1e-24 * (speed_squared + Dot(second, second, dimension))) return 0.0;
    return across_squared / (speed_squared * std::sqrt(speed_squared));
  });
}

}  // namespace skerry
