#include "core/curve/interpolation.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/curve/polyline.h"
#include "core/kernel/curve_least_squares.h"

namespace skerry::curve_fit {
namespace {

// Parameters by chord length suit a smooth curve best. Lower powers of the chords, such as Lee's
// centripetal 1/2, are taken only if they shorten the curve by this factor: it had swung out.
constexpr double kClearlyShorter = 0.99;
constexpr double kThroughNode = 1e-10;

// The parameter of each node, and round a loop that of the first node again.
std::vector<double> ChordParameters(const Points& nodes, bool closed, double power) {
  std::vector<double> u = {0};
  for (int i = 1; i < nodes.size() + (closed ? 1 : 0); ++i) {
    u.push_back(u.back() + std::pow(RowDistance(nodes, i - 1, i % nodes.size()), power));
  }
  const double total = u.back();
  for (double& parameter : u) parameter /= total;
  return u;
}

// Knots that meet the Schoenberg-Whitney conditions. An open curve's are means of `degree`
// parameters (Piegl and Tiller, "The NURBS Book", equation 9.8). A loop's lie at the parameters for
// an odd degree, and between them for an even one, which moves `u` against the seam.
KnotVector InterpolationKnots(int degree, bool closed, std::vector<double>& u) {
  std::vector<double> inner;
  if (!closed) {
    for (size_t first = 1; first + degree < u.size(); ++first) {
      double sum = 0;
      for (int j = 0; j < degree; ++j) sum += u[first + j];
      inner.push_back(sum / degree);
    }
  } else if (degree % 2 == 1) {
    inner.assign(u.begin() + 1, u.end() - 1);
  } else {
    const double shift = (1 - u[u.size() - 2]) / 2;
    for (double& parameter : u) parameter += shift;
    for (size_t i = 1; i + 1 < u.size(); ++i) inner.push_back((u[i - 1] + u[i]) / 2);
  }
  return KnotVector::FromInner(degree, inner, closed);
}

std::optional<Curve> CurveThrough(const KnotVector& knots, const Points& nodes,
                                  const std::vector<double>& u) {
  CurveSystem system(knots, nodes.dimension());
  if (!knots.closed()) {
    system.Hold(0, nodes[0]);
    system.Hold(nodes.size() - 1, nodes[nodes.size() - 1]);
  }
  for (int i = 0; i < nodes.size(); ++i) {
    const Basis basis = knots.At(u[i]);
    system.Add(basis.first, std::span(basis.value[0]).first(knots.degree() + 1), nodes[i]);
  }
  Curve curve{knots, system.Solve(), {}};
  if (curve.control.empty()) return std::nullopt;
  std::vector<double> place(nodes.dimension());
  for (int i = 0; i < nodes.size(); ++i) {
    Evaluate(curve, u[i], place.data());
    const bool through =
        SquaredDistance(place.data(), nodes[i], nodes.dimension()) < Square(kThroughNode);
    if (!through) return std::nullopt;
  }
  return curve;
}

}  // namespace

std::optional<Genome> Interpolate(const Problem& problem, const Path& path) {
  const Points nodes = WithoutRepeats(path.nodes, path.closed);
  if (nodes.size() <= problem.degree || nodes.size() > kMaxCurveControlPoints) return std::nullopt;
  std::optional<Genome> best;
  double least = INFINITY;
  for (const double power : {1.0, 0.75, 0.5, 0.25}) {
    std::vector<double> u = ChordParameters(nodes, path.closed, power);
    const KnotVector knots = InterpolationKnots(problem.degree, path.closed, u);
    std::optional<Curve> curve = CurveThrough(knots, nodes, u);
    if (!curve || Length(*curve) > kClearlyShorter * least) continue;
    least = Length(*curve);
    best = Genome{*std::move(curve), {}, {}};
    // The rows that were left out as repeats share their node's parameter.
    for (int i = 0, node = 0; i < path.rows.size(); ++i) {
      const double* next = nodes[(node + 1) % nodes.size()];
      const auto from = [&](const double* place) {
        return SquaredDistance(path.nodes[i], place, nodes.dimension());
      };
      if (node + 1 < u.size() && from(next) < from(nodes[node % nodes.size()])) ++node;
      best->marks.push_back({path.rows[i], u[node]});
    }
  }
  return best;
}

}  // namespace skerry::curve_fit
