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

  bool AtRim(int i) const { return !closed && count > 7 && (i < 2 || i + 2 >= count); }
  bool Inner(int i) const { return closed || (i > 0 && i + 1 < count); }
  // On an open edge, a control point is its own neighbour.
  int Previous(int i) const { return i > 0 ? i - 1 : closed ? count - 1 : 0; }
  int Next(int i) const { return i + 1 < count ? i + 1 : closed ? 0 : i; }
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

Bending::Bending(const Surface& surface, std::array<double, 2> sides, double curving,
                 double swerving)
    : curving_(curving) {
  const BendingAxis u(surface.u, sides[0]);
  const BendingAxis v(surface.v, sides[1]);
  terms_.reserve(3 * surface.size());
  for (int i = 0; i < u.count; ++i) {
    for (int j = 0; j < v.count; ++j) {
      const auto index = [&v](int a, int b) { return a * v.count + b; };
      const int here = index(i, j);
      const std::array<int, 4> along_u = {index(u.Previous(i), j), here, index(u.Next(i), j), 0};
      const std::array<int, 4> along_v = {index(i, v.Previous(j)), here, index(i, v.Next(j)), 0};
      const auto tangent = [&surface](const std::array<int, 4>& line) {
        const auto at = [&](int k) { return Vec3::Load(surface.control[line[k]]); };
        return Unit(at(2) - at(1)) + Unit(at(1) - at(0));
      };
      const Vec3 normal = Unit(Cross(tangent(along_u), tangent(along_v)));
      // Few points hold the rim, so it would be the first to fray.
      const double own_swerving =
          u.AtRim(i) || v.AtRim(j) ? swerving + 4 * (swerving - curving) : swerving;
      const double aspect = v.Softened(v.Width(j)) / u.Softened(u.Width(i));
      if (u.Inner(i))
        terms_.push_back(
            {kAlongU, along_u, u.SlopeChange(i), u.Width(i), aspect, normal, own_swerving});
      if (v.Inner(j))
        terms_.push_back(
            {kAlongV, along_v, v.SlopeChange(j), v.Width(j), 1 / aspect, normal, own_swerving});
      if (u.After(i) > 0 && v.After(j) > 0) {
        terms_.push_back({kTwist,
                          {here, along_u[2], along_v[2], index(u.Next(i), v.Next(j))},
                          {1, -1, -1, 1},
                          u.After(i) * v.After(j),
                          2 / (u.After(i) * v.After(j)),
                          normal,
                          own_swerving});
      }
    }
  }
}

void Bending::RestOnMeanCurvature(const Surface& surface) {
  std::array<double, 3> sums{}, weights{};
  for (const Term& term : terms_) {
    sums[term.kind] += term.weight * term.scale * Dot(term.normal, Sum(term, surface));
    weights[term.kind] += term.weight * Square(term.scale);
  }
  for (Term& term : terms_) term.rest += term.scale * sums[term.kind] / weights[term.kind];
}

Vec3 Bending::Sum(const Term& term, const Surface& surface) {
  Vec3 sum = -term.rest * term.normal;
  for (int a = 0; a < term.count(); ++a)
    sum += term.shares[a] * Vec3::Load(surface.control[term.points[a]]);
  return sum;
}

Vec3 Bending::Force(const Term& term, Vec3 sum) const {
  return term.weight *
         (term.swerving * sum + (curving_ - term.swerving) * Dot(term.normal, sum) * term.normal);
}

double Bending::Energy(const Surface& surface) const {
  double energy = 0;
  for (const Term& term : terms_) {
    const Vec3 sum = Sum(term, surface);
    energy += Dot(sum, Force(term, sum));
  }
  return energy;
}

void Bending::AddTo(const Surface& surface, SurfaceSystem& system) const {
  for (const Term& term : terms_) {
    const Vec3 force = Force(term, Sum(term, surface));
    const SurfaceSystem::Block stiffness = {Force(term, {1, 0, 0}), Force(term, {0, 1, 0}),
                                            Force(term, {0, 0, 1})};
    for (int a = 0; a < term.count(); ++a) {
      system.Pull(term.points[a], -term.shares[a] * force);
      for (int b = 0; b <= a; ++b) {
        system.Couple(term.points[a], term.points[b], term.shares[a] * term.shares[b], stiffness);
      }
    }
  }
}

}  // namespace skerry
