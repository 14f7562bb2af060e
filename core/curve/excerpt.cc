#include "core/curve/excerpt.h"

#include <algorithm>
#include <utility>

#include "core/kernel/curve_least_squares.h"

namespace skerry::curve_fit {
namespace {

template <class T>
void ReplaceRange(std::vector<T>& all, size_t begin, size_t count, const std::vector<T>& part) {
  all.insert(all.erase(all.begin() + begin, all.begin() + begin + count), part.begin(), part.end());
}

// The weights on `basis` whose spline is nearest to that of the curve's weights.
std::vector<double> CarryWeights(const Curve& curve, const KnotVector& basis,
                                 const std::vector<double>& u) {
  if (curve.weights.empty()) return {};
  const Curve weights{curve.knots, Points(1, curve.weights), {}};
  Points values(1, static_cast<int>(u.size()));
  for (size_t i = 0; i < u.size(); ++i) Evaluate(weights, u[i], values[i]);
  std::vector<double> carried = FitCurveAt(basis, values, u).control.coordinates();
  const auto [low, high] = std::ranges::minmax(curve.weights);
  for (double& weight : carried) weight = std::clamp(weight, low, high);
  return carried;
}

}  // namespace

Excerpt::Excerpt(Fit& whole, double place, int reach) {
  const Curve& curve = whole.curve;
  const int degree = curve.knots.degree();
  const int size = curve.size();
  const auto span = [&] { return curve.knots.Span(place - whole.seam); };
  if (curve.closed() && (span() < reach + 2 * degree || span() + reach + degree >= size)) {
    MoveSeam(span() + (size + 1) / 2, whole);
  }
  centre_ = curve.knots.Confine(place - whole.seam);
  first_ = span() + 1 - reach - 2 * degree;
  int end = span() + reach + degree;
  if (!curve.closed() && first_ <= 1) first_ = 0;
  if (!curve.closed() && end >= size - 1) end = size;
  count_ = end - first_;
  if (first_ < 0 || end > size || count_ >= size) {
    first_ = 0;
    count_ = size;
    part_ = whole;
    return;
  }
  const auto knots = curve.knots.knots().begin();
  part_.curve.knots = WithKnots(KnotVector::Even(degree, degree + 1, false),
                                {knots + first_, knots + end + degree + 1});
  part_.curve.control = Points(curve.dimension(), {curve.control[first_], curve.control[end]});
  if (!curve.weights.empty()) {
    part_.curve.weights.assign(curve.weights.begin() + first_, curve.weights.begin() + end);
  }
  part_.length = whole.length;
  part_.head = first_ == 0 && !curve.closed() ? whole.head : End::kJoint;
  part_.tail = end == size && !curve.closed() ? whole.tail : End::kJoint;
  CopySites(whole);
}

void Excerpt::CopySites(const Fit& whole) {
  const double low = part_.curve.knots.start();
  const double high = part_.curve.knots.end();
  for (int i = 0; i < whole.sites.size(); ++i) {
    if (whole.sites[i].u >= low && whole.sites[i].u <= high) sites_.push_back(i);
  }
  // Round a loop, the stretch may hold the last sites and then the first.
  const auto jump = std::ranges::adjacent_find(sites_, [&](int a, int b) {
    return whole.curve.closed() && whole.sites[a].u - whole.sites[b].u > (high - low) / 2;
  });
  if (jump != sites_.end()) std::rotate(sites_.begin(), jump + 1, sites_.end());
  part_.points = whole.points.Rows(sites_);
  part_.sites.reserve(sites_.size());
  for (const int site : sites_) part_.sites.push_back(whole.sites[site]);
}

void Excerpt::Commit(Fit& whole) const {
  Curve& curve = whole.curve;
  if (count_ == curve.size()) {
    whole = part_;
    return;
  }
  std::vector<double> knots = curve.knots.knots();
  ReplaceRange(knots, first_, count_ + curve.knots.degree() + 1, part_.curve.knots.knots());
  curve.knots = WithKnots(curve.knots, std::move(knots));
  ReplaceRange(curve.control.coordinates(), static_cast<size_t>(first_) * curve.dimension(),
               static_cast<size_t>(count_) * curve.dimension(), part_.curve.control.coordinates());
  if (!curve.weights.empty()) ReplaceRange(curve.weights, first_, count_, part_.curve.weights);
  for (size_t i = 0; i < sites_.size(); ++i) whole.sites[sites_[i]] = part_.sites[i];
}

void Reknot(std::vector<double> knots, absl::FunctionRef<void(double u, double* point)> shape,
            Fit& fit) {
  const Curve& old = fit.curve;
  const KnotVector basis = WithKnots(old.knots, std::move(knots));
  const std::vector<double> u = basis.Samples(basis.degree() + 1);
  Points places(old.dimension(), static_cast<int>(u.size()));
  for (size_t i = 0; i < u.size(); ++i) shape(u[i], places[i]);
  Curve curve = FitCurveAt(basis, places, u, CarryWeights(old, basis, u));
  const auto keep = [&](int from, int to) {
    std::copy_n(old.control[from], old.dimension(), curve.control[to]);
    if (!old.weights.empty()) curve.weights[to] = old.weights[from];
  };
  for (int i = 0; i < fit.FirstFreeControl(); ++i) keep(i, i);
  for (int i = fit.LastFreeControl() + 1; i < old.size(); ++i)
    keep(i, i + curve.size() - old.size());
  fit.curve = std::move(curve);
}

void Reknot(std::vector<double> knots, Fit& fit) {
  const auto shape = [&](double u, double* point) { Evaluate(fit.curve, u, point); };
  Reknot(std::move(knots), shape, fit);
}

}  // namespace skerry::curve_fit
