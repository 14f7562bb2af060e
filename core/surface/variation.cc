#include "core/surface/variation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/job/limits.h"
#include "core/surface/reknot.h"

namespace skerry {
namespace {

constexpr int kAdviceBins = AxisAdvice::kBinsPerSpan;
constexpr double kNarrowestSplit = 2e-3;

int LeastCount(const KnotVector& knots) {
  return std::max(knots.degree() + 1, knots.closed() ? 3 : 2);
}

}  // namespace

KnotEditor::KnotEditor(const Surface& surface, KnotAdvice advice)
    : surface_(surface), advice_(std::move(advice)), inner_{surface.u.Inner(), surface.v.Inner()} {}

int KnotEditor::count(int axis) const {
  return static_cast<int>(inner_[axis].size()) + 1 +
         (original(axis).closed() ? 0 : original(axis).degree());
}

bool KnotEditor::Insert(int axis, Rng& rng) {
  std::vector<double> weights;
  for (int k = 0; k < 2; ++k) {
    const std::vector<double> breaks = original(k).Breaks();
    for (int bin = 0; bin < advice_[k].gains.size(); ++bin) {
      const bool allowed =
          axis != 1 - k && count(k) < kMaxNetSide &&
          breaks[bin / kAdviceBins + 1] - breaks[bin / kAdviceBins] > kNarrowestSplit;
      weights.push_back(allowed ? advice_[k].gains[bin] / count(1 - k) : 0);
    }
  }
  const double most = *std::max_element(weights.begin(), weights.end());
  if (!(most > 0)) return false;
  for (double& weight : weights) weight = Square(weight / most);
  int bin = rng.Weighted(weights);
  axis = bin < advice_[0].gains.size() ? 0 : 1;
  if (axis == 1) bin -= static_cast<int>(advice_[0].gains.size());
  const int span = bin / kAdviceBins;
  const std::vector<double> breaks = original(axis).Breaks();
  const double share = 0.15 + 0.7 * (bin % kAdviceBins + rng.Uniform()) / kAdviceBins;
  const double knot = std::lerp(breaks[span], breaks[span + 1], share);
  inner_[axis].insert(std::upper_bound(inner_[axis].begin(), inner_[axis].end(), knot), knot);
  // The knot also takes much of the residual in the spans beside it.
  std::vector<double>& gains = advice_[axis].gains;
  for (int other = 0; other < gains.size(); ++other) {
    const int apart = std::abs(other / kAdviceBins - span);
    if (apart < 2) gains[other] *= 0.5 * apart;
  }
  return true;
}

int KnotEditor::Remove(int axis, Rng& rng) {
  int best_axis = kEitherAxis;
  int best = 0;
  double least = HUGE_VAL;
  for (int k = 0; k < 2; ++k) {
    if (axis == 1 - k || count(k) <= LeastCount(original(k))) continue;
    for (int knot = 0; knot < advice_[k].costs.size(); ++knot) {
      const double cost = advice_[k].costs[knot] / count(1 - k) * std::exp(rng.Normal());
      if (cost < least) std::tie(least, best_axis, best) = std::tuple(cost, k, knot);
    }
  }
  if (best_axis == kEitherAxis) return best_axis;
  std::erase(inner_[best_axis], original(best_axis).Inner()[best]);
  std::vector<double>& costs = advice_[best_axis].costs;
  costs[best] = HUGE_VAL;
  if (best > 0) costs[best - 1] *= 8;
  if (best + 1 < costs.size()) costs[best + 1] *= 8;
  return best_axis;
}

void KnotEditor::Approach(double size, Rng& rng) {
  if (this->size() > size) {
    while (this->size() > size && Remove(kEitherAxis, rng) != kEitherAxis) {
    }
  } else {
    while (1.1 * this->size() < size && Insert(kEitherAxis, rng)) {
    }
  }
}

void KnotEditor::Spread(int axis, int count, double sharpness) {
  const KnotVector& knots = original(axis);
  const std::vector<double> breaks = knots.Breaks();
  const std::vector<double>& gains = advice_[axis].gains;
  const double mean = std::accumulate(gains.begin(), gains.end(), 0.0) / (breaks.size() - 1);
  std::vector<double> masses = {0};  // Up to each break.
  for (size_t span = 0; span + 1 < breaks.size(); ++span) {
    double mass = 1;
    if (sharpness > 0) {
      const auto first = gains.begin() + kAdviceBins * span;
      mass = std::pow(0.05 + std::accumulate(first, first + kAdviceBins, 0.0) / mean, sharpness);
    }
    masses.push_back(masses.back() + mass);
  }
  count = std::clamp(count, LeastCount(knots), kMaxNetSide);
  const int spans = count - (knots.closed() ? 0 : knots.degree());
  inner_[axis].clear();
  for (int knot = 1, span = 0; knot < spans; ++knot) {
    const double mass = masses.back() * knot / spans;
    while (masses[span + 1] < mass) ++span;
    inner_[axis].push_back(std::lerp(breaks[span], breaks[span + 1],
                                     (mass - masses[span]) / (masses[span + 1] - masses[span])));
  }
}

Surface KnotEditor::Apply() const {
  const auto knots = [this](int axis) {
    return KnotVector::FromInner(original(axis).degree(), inner_[axis], original(axis).closed());
  };
  return Reknotted(surface_, knots(0), knots(1));
}

Surface Resized(const Surface& surface, std::array<int, 2> counts) {
  KnotEditor editor(surface, {});
  for (int axis = 0; axis < 2; ++axis) editor.Spread(axis, counts[axis], 0);
  return editor.Apply();
}

}  // namespace skerry
