#include "core/fair/conjugate_gradients.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/parallel.h"

namespace skerry::fairing {
namespace {

constexpr double kNegligibleGain = 1e-6;

double Inner(const Points& a, const Points& b) { return Dot(a[0], b[0], 3 * a.size()); }

// a + factor * b.
Points Plus(Points a, double factor, const Points& b) {
  for (int k = 0; k < 3 * a.size(); ++k) a.coordinates()[k] += factor * b.coordinates()[k];
  return a;
}

// The steepest way down, in the metric of a factored stiffness.
Points Downhill(const BandedMatrix& factor, const Points& gradient) {
  Points way(3, gradient.size());
  std::vector<double> column(gradient.size());
  for (int k = 0; k < 3; ++k) {
    for (int i = 0; i < way.size(); ++i) column[i] = -gradient[i][k];
    factor.Solve(column);
    for (int i = 0; i < way.size(); ++i) way[i][k] = column[i];
  }
  return way;
}

// A step that lowers `along` from `value` at 0, where its slope is `slope` < 0; or 0. It goes to
// the foot of the parabola through a trial step, and starts again nearer if neither is lower.
double SearchLine(absl::FunctionRef<double(double)> along, double value, double slope,
                  double step) {
  for (int attempt = 0; attempt < 12; ++attempt, step /= 8) {
    const double tried = along(step);
    const double bend = tried - value - slope * step;
    const double foot = step * (bend > 0 ? std::clamp(-slope * step / (2 * bend), 0.1, 4.0) : 4);
    const double at_foot = along(foot);
    if (at_foot < std::min(tried, value)) return foot;
    if (tried < value) return step;
  }
  return 0;
}

}  // namespace

DescentSummary DescendConjugately(const Criteria& criteria, const Triple& weights, int iterations,
                                  Points& control) {
  DescentSummary summary;
  const auto evaluate = [&](const Points& at, Points* gradient) {
    ++summary.evaluations;
    const Triple values = criteria.Evaluate(at, weights, gradient);
    if (gradient != nullptr) summary.values = values;
    return Dot(values.data(), weights.data(), 3);
  };
  Points gradient(3, control.size());
  const double first_value = evaluate(control, &gradient);
  BandedMatrix stiffness = criteria.Stiffness(weights);
  if (!stiffness.Factor() || !std::isnormal(first_value)) return summary;

  double value = first_value;
  double step = 1;
  Points downhill = Downhill(stiffness, gradient);
  Points direction = downhill;
  for (int iteration = 0; iteration < iterations && !TaskCancelled(); ++iteration) {
    const double steepest = Inner(gradient, downhill);
    if (!(-steepest > kNegligibleGain * value)) break;
    if (Inner(gradient, direction) >= 0) direction = downhill;
    const auto along = [&](double t) { return evaluate(Plus(control, t, direction), nullptr); };
    step = SearchLine(along, value, Inner(gradient, direction), step);
    if (step == 0) break;
    control = Plus(std::move(control), step, direction);
    value = evaluate(control, &gradient);
    const double overlap = Inner(gradient, downhill);
    downhill = Downhill(stiffness, gradient);
    const double beta = std::max(0.0, (Inner(gradient, downhill) - overlap) / steepest);
    direction = Plus(downhill, beta, direction);
  }
  summary.gain = 1 - value / first_value;
  return summary;
}

}  // namespace skerry::fairing
