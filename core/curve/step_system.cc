#include "core/curve/step_system.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace skerry::curve_fit {
namespace {

constexpr double kRestraint = 0.02;  // Of every unknown, beside the tangential residuals.
constexpr double kKnotStride = 0.4;  // The share of the way to its neighbour that a knot may go.
constexpr double kNarrowestSpan = 1e-8;
constexpr double kWeightRange = 20;

// The distances from the knots equal to knots[first] to the nearest others, below and above.
std::array<double, 2> KnotRoom(const std::vector<double>& knots, int first) {
  int next = first + 1;
  while (knots[next] == knots[first]) ++next;
  return {knots[first] - knots[first - 1], knots[next] - knots[first]};
}

}  // namespace

void StepSystem::Number(const Fit& fit) {
  const KnotVector& basis = fit.curve.knots;
  const int count = fit.curve.size();
  const int degree = basis.degree();
  dimension_ = fit.curve.dimension();
  rational_ = !fit.curve.weights.empty() && degree > 1;
  control_places_.assign(count, kHeld);
  knot_places_.assign(basis.knots().size(), kHeld);
  size_ = 0;
  for (int slot = 0; slot < count; ++slot) {
    // The inverse of FoldedPlace.
    const int control = !basis.closed() ? slot : slot % 2 == 0 ? slot / 2 : count - 1 - slot / 2;
    if (control >= fit.FirstFreeControl() && control <= fit.LastFreeControl()) {
      control_places_[control] = size_;
      size_ += dimension_ + (rational_ ? 1 : 0);
    }
    const int knot = control + (degree + 1) / 2;
    if (degree > 1) PlaceKnots(fit, basis.closed() && knot < degree ? knot + count : knot);
  }
  for (int i = 0; basis.closed() && i < degree; ++i) {
    knot_places_[i] = knot_places_[i + count];
    knot_places_[degree + count + i + 1] = knot_places_[degree + i + 1];
  }
  // A corner of the polygon ties three control points, which a span of degree 1 does not.
  bandwidth_ = (basis.closed() ? 5 : 3) * dimension_;
  for (int span = degree; span < basis.count(); ++span) {
    GatherPlaces(basis, span);
    std::erase(places_, kHeld);
    if (places_.empty()) continue;
    const auto [low, high] = std::minmax_element(places_.begin(), places_.end());
    bandwidth_ = std::max(bandwidth_, *high - *low);
  }
  bandwidth_ = std::max(0, std::min(bandwidth_, size_ - 1));
}

// Makes one unknown of the knots equal to `knot`, if it is their first and all of them are free.
void StepSystem::PlaceKnots(const Fit& fit, int knot) {
  const std::vector<double>& knots = fit.curve.knots.knots();
  if (knot < fit.FirstFreeKnot() || knot > fit.LastFreeKnot() || knots[knot - 1] == knots[knot]) {
    return;
  }
  int last = knot;
  while (last <= fit.LastFreeKnot() && knots[last + 1] == knots[knot]) ++last;
  if (last > fit.LastFreeKnot()) return;
  std::fill(&knot_places_[knot], &knot_places_[last + 1], size_++);
}

// The places of a span's unknowns, in the order of SpanEquations.
void StepSystem::GatherPlaces(const KnotVector& knots, int span) {
  const int degree = knots.degree();
  const auto place = [&](int j, int offset) {
    const int first = control_places_[knots.Wrap(span - degree + j)];
    return first == kHeld ? kHeld : first + offset;
  };
  places_.clear();
  for (int j = 0; j <= degree; ++j) {
    for (int k = 0; k < dimension_; ++k) places_.push_back(place(j, k));
  }
  for (int j = 0; rational_ && j <= degree; ++j) places_.push_back(place(j, dimension_));
  if (degree == 1) return;  // Its knots and weights do not change its shape.
  places_.insert(places_.end(), &knot_places_[span + 1 - degree], &knot_places_[span + degree] + 1);
}

void StepSystem::AddSpan() {
  for (size_t a = 0; a < places_.size(); ++a) {
    const int place = places_[a];
    if (place == kHeld) continue;
    const double* row = &span_.matrix[a * span_.stride];
    right_[place] += span_.right[a];
    matrix_(place, place) += row[a];
    for (size_t b = 0; b < a; ++b) {
      const int other = places_[b];
      if (other == kHeld) continue;
      matrix_(std::max(place, other), std::min(place, other)) += (place == other ? 2 : 1) * row[b];
    }
  }
}

void StepSystem::Assemble(const Fit& fit, const CurvePieces& pieces, const Polygon& polygon,
                          std::span<const Foot> feet, std::span<const Grip> grips, double damping) {
  matrix_.Reset(size_, bandwidth_);
  right_.assign(size_, 0);
  starts_.assign(pieces.size() + 2, 0);
  members_.resize(feet.size());
  double total_weight = 1e-3;
  for (const Foot& foot : feet) {
    total_weight += grips[foot.row].weight;
    if (grips[foot.row].weight > 0) ++starts_[foot.piece + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const Foot& foot : feet) {
    if (grips[foot.row].weight > 0) members_[starts_[foot.piece + 1]++] = foot.row;
  }
  const KnotVector& basis = fit.curve.knots;
  for (int span = basis.degree(), piece = 0; span < basis.count(); ++span) {
    if (basis.knots()[span] == basis.knots()[span + 1]) continue;
    const auto members = std::span(members_).first(starts_[piece + 1]).subspan(starts_[piece]);
    ++piece;
    if (members.empty()) continue;
    AssembleSpan(fit.curve, pieces, span, fit.points, feet, grips, members, std::min(damping, 1.0),
                 span_);
    GatherPlaces(basis, span);
    AddSpan();
  }
  Damp(fit.curve, polygon, kRestraint * damping * total_weight / pieces.size());
}

// A weight that grows by a factor of e, or a knot that goes all the way to its neighbour, counts as
// a control point that moves by an edge's length.
void StepSystem::Damp(const Curve& curve, const Polygon& polygon, double strength) {
  const auto squared_edge = [&](int control) {
    const int edge = std::clamp(control, 1, std::max(1, polygon.edges() - 1));
    return Square(polygon.length(edge - 1) + polygon.length(edge % polygon.edges())) / 4;
  };
  for (int control = 0; control < control_places_.size(); ++control) {
    const int first = control_places_[control];
    if (first == kHeld) continue;
    for (int place = first; place < first + dimension_; ++place) matrix_(place, place) += strength;
    const int weight = first + dimension_;
    if (rational_) matrix_(weight, weight) += strength * squared_edge(control);
  }
  const int degree = curve.knots.degree();
  for (int knot = degree + 1; knot < curve.knots.count(); ++knot) {
    const int place = knot_places_[knot];
    if (place == kHeld || place == knot_places_[knot - 1]) continue;
    const auto [below, above] = KnotRoom(curve.knots.knots(), knot);
    const double room = std::min(below, above);
    matrix_(place, place) += strength * squared_edge(knot - (degree + 1) / 2) / Square(room);
  }
}

void StepSystem::AddEntry(int control, int axis, int other, int other_axis, double value) {
  const int row = control_places_[control];
  const int column = control_places_[other];
  if (row == kHeld || column == kHeld || row + axis < column + other_axis) return;
  matrix_(row + axis, column + other_axis) += value;
}

void StepSystem::AddPull(int control, int axis, double value) {
  if (control_places_[control] != kHeld) right_[control_places_[control] + axis] += value;
}

// The residual is b - a for the unit edges a and b. An edge e of length l turns by A de, where
// A = (I - a a') / l, so the three control points have the Jacobians A, -A - B and B.
void StepSystem::AddTurn(const Polygon& polygon, int corner, double weight) {
  const int count = static_cast<int>(control_places_.size());
  const std::array<int, 3> at = {corner, (corner + 1) % count, (corner + 2) % count};
  const double* a = polygon.direction(corner);
  const double* b = polygon.direction(polygon.Next(corner));
  const double per_a = 1 / polygon.length(corner);
  const double per_b = 1 / polygon.length(polygon.Next(corner));
  const double cosine = Dot(a, b, dimension_);
  for (int k = 0; k < dimension_; ++k) {
    const double by_a = weight * per_a * (b[k] - cosine * a[k]);
    const double by_b = weight * per_b * (cosine * b[k] - a[k]);
    AddPull(at[0], k, -by_a);
    AddPull(at[1], k, by_a + by_b);
    AddPull(at[2], k, -by_b);
    for (int m = 0; m < dimension_; ++m) {
      const double unit = k == m ? 1 : 0;
      const double aa = weight * per_a * per_a * (unit - a[k] * a[m]);
      const double bb = weight * per_b * per_b * (unit - b[k] * b[m]);
      const double both = unit - a[k] * a[m] - b[k] * b[m];
      const double ab = weight * per_a * per_b * (both + cosine * a[k] * b[m]);
      const double ba = weight * per_a * per_b * (both + cosine * b[k] * a[m]);
      const std::array<double, 9> blocks = {aa, -aa - ab, ab, -aa - ba, aa + ab + ba + bb, -ab - bb,
                                            ba, -ba - bb, bb};
#pragma GCC unroll 9
      for (int i = 0; i < 9; ++i) AddEntry(at[i / 3], k, at[i % 3], m, blocks[i]);
    }
  }
}

// A length l is at most (l^2 / l0 + l0) / 2, which touches it at the present length l0.
void StepSystem::AddLength(const Polygon& polygon, int edge, double weight) {
  const int next = (edge + 1) % static_cast<int>(control_places_.size());
  const double spring = weight / (2 * polygon.length(edge));
  for (int k = 0; k < dimension_; ++k) {
    AddPull(edge, k, weight / 2 * polygon.direction(edge)[k]);
    AddPull(next, k, -weight / 2 * polygon.direction(edge)[k]);
    AddEntry(edge, k, edge, k, spring);
    AddEntry(next, k, next, k, spring);
    AddEntry(edge, k, next, k, -spring);
    AddEntry(next, k, edge, k, -spring);
  }
}

KnotVector StepSystem::StepKnots(const KnotVector& basis) const {
  std::vector<double> knots = basis.knots();
  for (int knot = basis.degree() + 1; knot < basis.count(); ++knot) {
    const int place = knot_places_[knot];
    if (place == kHeld) continue;
    if (place == knot_places_[knot - 1]) {
      knots[knot] = knots[knot - 1];
      continue;
    }
    const auto [below, above] = KnotRoom(basis.knots(), knot);
    knots[knot] += std::clamp(right_[place], -kKnotStride * std::max(0.0, below - kNarrowestSpan),
                              kKnotStride * std::max(0.0, above - kNarrowestSpan));
  }
  return WithKnots(basis, std::move(knots));
}

std::optional<Curve> StepSystem::Solve(const Curve& curve) {
  if (size_ == 0 || !matrix_.Factor()) return std::nullopt;
  matrix_.Solve(right_);
  if (!std::isfinite(Dot(right_.data(), right_.data(), size_))) return std::nullopt;
  Curve moved{StepKnots(curve.knots), curve.control, curve.weights};
  for (int control = 0; control < control_places_.size(); ++control) {
    if (control_places_[control] == kHeld) continue;
    const double* step = &right_[control_places_[control]];
    for (int k = 0; k < dimension_; ++k) moved.control[control][k] += step[k];
    if (!rational_) continue;
    const double weight =
        curve.weights[control] * std::exp(std::clamp(step[dimension_], -1.0, 1.0));
    moved.weights[control] = std::clamp(weight, 1 / kWeightRange, kWeightRange);
  }
  return moved;
}

}  // namespace skerry::curve_fit
