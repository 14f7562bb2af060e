#include "core/surface/bending.h"

#include <cmath>

#include "core/surface/net.h"

namespace skerry {
namespace {

// One direction of a net, in lengths on the surface.
struct BendingAxis {
  bool closed;
  int count;
  double mean_step;
  std::vector<double> steps;

  BendingAxis(const KnotVector& knots, double length)
      : closed(knots.closed()), count(knots.distinct_count()), steps(GrevilleSteps(knots)) {
    mean_step = length / steps.size();
    for (double& step : steps) step *= length / (knots.end() - knots.start());
  }

  bool Inner(int i) const { return closed || (i > 0 && i + 1 < count); }
  int Previous(int i) const { return (i + count - 1) % count; }
  double Before(int i) const { return closed || i > 0 ? steps[Previous(i)] : 0; }
  double After(int i) const { return i < steps.size() ? steps[i] : 0; }
  double Width(int i) const { return (Before(i) + After(i)) / 2; }
  // Crowded knots mark a sharp feature, which must not cost the energy that its radius implies.
  double Softened(double step) const { return step + 0.5 * mean_step; }
  std::array<double, 4> SlopeChange(int i) const {
    return {1 / Before(i), -1 / Before(i) - 1 / After(i), 1 / After(i), 0};
  }
};

}  // namespace

std::array<double, 4> HomogeneousControl(const Surface& surface, int index) {
  const double weight = surface.weights.empty() ? 1 : surface.weights[index];
  const double* point = surface.control[index];
  return {weight * point[0], weight * point[1], weight * point[2], weight};
}

Bending::Bending(const Surface& surface, std::array<double, 2> sides) {
  const BendingAxis u(surface.u, sides[0]);
  const BendingAxis v(surface.v, sides[1]);
  terms_.reserve(3 * surface.size());
  for (int i = 0; i < u.count; ++i) {
    for (int j = 0; j < v.count; ++j) {
      const int here = surface.Index(i, j);
      if (u.Inner(i)) {
        terms_.push_back({{surface.Index(u.Previous(i), j), here, surface.Index(i + 1, j), 0},
                          u.SlopeChange(i),
                          3,
                          v.Softened(v.Width(j)) / u.Softened(u.Width(i))});
      }
      if (v.Inner(j)) {
        terms_.push_back({{surface.Index(i, v.Previous(j)), here, surface.Index(i, j + 1), 0},
                          v.SlopeChange(j),
                          3,
                          u.Softened(u.Width(i)) / v.Softened(v.Width(j))});
      }
      if (u.After(i) > 0 && v.After(j) > 0) {
        terms_.push_back(
            {{here, surface.Index(i + 1, j), surface.Index(i, j + 1), surface.Index(i + 1, j + 1)},
             {1, -1, -1, 1},
             4,
             2 / (u.After(i) * v.After(j))});
      }
    }
  }
}

std::array<double, 4> Bending::Sum(const Term& term, const Surface& surface) {
  std::array<double, 4> sum{};
  for (int a = 0; a < term.count; ++a) {
    const std::array<double, 4> point = HomogeneousControl(surface, term.points[a]);
    for (int k = 0; k < 4; ++k) sum[k] += term.shares[a] * point[k];
  }
  return sum;
}

double Bending::Energy(const Surface& surface) const {
  double energy = 0;
  for (const Term& term : terms_) {
    const std::array<double, 4> sum = Sum(term, surface);
    energy += term.weight * Dot(sum.data(), sum.data(), surface.weights.empty() ? 3 : 4);
  }
  return energy;
}

void Bending::AddTo(const Surface& surface, double weight, SurfaceSystem& system) const {
  for (const Term& term : terms_) {
    const std::array<double, 4> sum = Sum(term, surface);
    for (int a = 0; a < term.count; ++a) {
      const double share = weight * term.weight * term.shares[a];
      double* pull = system[term.points[a]];
      for (int k = 0; k < system.unknowns_per_point(); ++k) pull[k] -= share * sum[k];
      for (int b = 0; b <= a; ++b) {
        system.Couple(term.points[a], term.points[b], share * term.shares[b]);
      }
    }
  }
}

}  // namespace skerry
