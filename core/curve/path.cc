#include "core/curve/path.h"

#include <algorithm>
#include <cmath>

#include "core/kernel/curve_least_squares.h"

namespace skerry::curve_fit {
namespace {

constexpr int kMostHalvings = 22;

// A path by its share of arc length, and how far a curve may stray from it.
class Corridor {
 public:
  Corridor(const Path& path, double within) : nodes_(path.nodes), flare_(within > 0 ? 0.008 : 0.3) {
    if (path.closed) nodes_.Append(path.nodes[0]);
    std::vector<double> edges;
    for (int i = 1; i < nodes_.size(); ++i) {
      edges.push_back(std::sqrt(SquaredDistance(nodes_[i - 1], nodes_[i], nodes_.dimension())) +
                      1e-12);
      u_.push_back(u_.back() + edges.back());
    }
    length_ = u_.back();
    for (size_t i = 0; i < u_.size(); ++i) {
      const double edge = std::min(edges[i > 0 ? i - 1 : 0], edges[std::min(i, edges.size() - 1)]);
      widths_.push_back(within > 0 ? within : 0.25 * edge + 0.15 * path.radius + 1e-5);
      u_[i] /= length_;
    }
  }

  const std::vector<double>& u() const { return u_; }

  // Writes the point at `u`, and returns the width there, which grows away from the nodes.
  double At(double u, double* point) const {
    const size_t next = std::upper_bound(u_.begin() + 1, u_.end() - 1, u) - u_.begin();
    const double share = (u - u_[next - 1]) / (u_[next] - u_[next - 1] + 1e-300);
    for (int k = 0; k < nodes_.dimension(); ++k) {
      point[k] = u == 1 ? nodes_[next][k] : std::lerp(nodes_[next - 1][k], nodes_[next][k], share);
    }
    return std::min(widths_[next - 1] + flare_ * length_ * (u - u_[next - 1]),
                    widths_[next] + flare_ * length_ * (u_[next] - u));
  }

 private:
  Points nodes_;
  std::vector<double> u_ = {0};
  std::vector<double> widths_;
  double length_ = 0;
  double flare_;
};

// Fits a curve on `basis`, and appends to `middles` the middle of each span that leaves the
// corridor.
Curve FitCorridor(const Problem& problem, const Corridor& corridor, const KnotVector& basis,
                  std::vector<double>& middles) {
  std::vector<double> u = basis.Samples(basis.degree() + 1);
  u.insert(u.end(), corridor.u().begin(), corridor.u().end());
  std::inplace_merge(u.begin(), u.end() - corridor.u().size(), u.end());
  Points places(problem.sample.points.dimension(), static_cast<int>(u.size()));
  std::vector<double> widths(u.size());
  for (size_t i = 0; i < u.size(); ++i) widths[i] = corridor.At(u[i], places[i]);
  Curve curve = FitCurveAt(basis, places, u, {}, problem.fix_ends);
  std::vector<double> place(places.dimension());
  for (size_t i = 0; i < u.size(); ++i) {
    Evaluate(curve, u[i], place.data());
    if (SquaredDistance(place.data(), places[i], places.dimension()) <= Square(widths[i])) continue;
    const int span = basis.Span(u[i]);
    const double middle = (basis.knots()[span] + basis.knots()[span + 1]) / 2;
    if (middles.empty() || middles.back() != middle) middles.push_back(middle);
  }
  return curve;
}

}  // namespace

Genome Trace(const Problem& problem, const Path& path, double within) {
  const Corridor corridor(path, within);
  KnotVector basis = KnotVector::Even(problem.degree, problem.degree + 1, path.closed);
  Genome genome;
  for (int round = 0; round <= kMostHalvings; ++round) {
    std::vector<double> inner;
    genome.curve = FitCorridor(problem, corridor, basis, inner);
    if (inner.empty() || inner.size() + genome.curve.size() > kMaxCurveControlPoints) break;
    for (const double knot : basis.Inner()) inner.push_back(knot);
    std::sort(inner.begin(), inner.end());
    basis = KnotVector::FromInner(problem.degree, inner, path.closed);
  }
  for (size_t i = 0; i < path.rows.size(); ++i)
    genome.marks.push_back({path.rows[i], corridor.u()[i]});
  return genome;
}

}  // namespace skerry::curve_fit
