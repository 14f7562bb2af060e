#include "core/curve/plain_step.h"

#include <array>
#include <cmath>
#include <vector>

#include "core/curve/polygon.h"
#include "core/kernel/curve_least_squares.h"

namespace skerry::curve_fit {
namespace {

constexpr int kMostCoupledAxes = 10;

void AddPolygon(const Curve& curve, std::span<const double> turn_weights, double tension,
                CurveSystem& system) {
  const Polygon polygon(curve);
  std::vector<double> target(curve.dimension());
  for (int corner = 0; corner < polygon.corners(); ++corner) {
    const int next = polygon.Next(corner);
    for (size_t k = 0; k < target.size(); ++k) {
      target[k] = polygon.direction(corner)[k] - polygon.direction(next)[k];
    }
    const double in = 1 / polygon.length(corner);
    const double out = 1 / polygon.length(next);
    system.Add(corner, std::array{in, -in - out, out}, target.data(), turn_weights[corner]);
  }
  for (int edge = 0; tension > 0 && edge < polygon.edges(); ++edge) {
    const double per_length = 1 / polygon.length(edge);
    system.Add(edge, std::array{per_length, -per_length}, polygon.direction(edge),
               tension * polygon.length(edge) / 2);
  }
}

}  // namespace

bool TakesPlainSteps(const Curve& curve) {
  return curve.dimension() > kMostCoupledAxes && curve.weights.empty();
}

std::optional<Curve> PlainStep(const Fit& fit, const CurvePieces& pieces,
                               std::span<const Foot> feet, std::span<const Grip> grips,
                               std::span<const double> turn_weights, double tension,
                               double damping) {
  Curve curve = fit.curve;
  CurveSystem system(curve.knots, curve.dimension());
  const std::vector<double> still(curve.dimension(), 0);
  for (int i = 0; i < curve.size(); ++i) {
    if (i < fit.FirstFreeControl() || i > fit.LastFreeControl()) system.Hold(i, still.data());
    system.Add(i, std::array{1.0}, nullptr, damping);
  }
  std::vector<double> residual(curve.dimension());
  for (const Foot& foot : feet) {
    const auto [weight, pull] = grips[foot.row];
    if (weight == 0) continue;
    pieces.PointAt(foot.piece, foot.s, residual.data());
    for (size_t k = 0; k < residual.size(); ++k) {
      residual[k] = (fit.points[foot.row][k] - residual[k]) * (pull / weight);
    }
    const Basis basis = curve.knots.At(pieces.Parameter(foot.piece, foot.s));
    system.Add(basis.first, std::span(basis.value[0]).first(pieces.order), residual.data(), weight);
  }
  AddPolygon(curve, turn_weights, tension, system);
  const Points step = system.Solve();
  if (step.empty()) return std::nullopt;
  for (size_t i = 0; i < step.coordinates().size(); ++i) {
    curve.control.coordinates()[i] += step.coordinates()[i];
  }
  return curve;
}

}  // namespace skerry::curve_fit
