#include "core/curve/judge.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/curve/arc_table.h"
#include "core/curve/polygon.h"

namespace skerry::curve_fit {
namespace {

// Of the Bayesian information criterion's penalty. The rest is in Variance.
constexpr double kPriceShare = 0.6;
// A knot that repeats has no place of its own to fit.
constexpr double kRepeatDiscount = 0.4;
// The curve between two sites may be this many times their distance, as a half circle is.
constexpr double kLongestArc = 1.6;

// How far out and back the curve goes between neighbouring sites, beyond any calm arc.
double LongestDetour(const Fit& fit, const CurvePieces& pieces, const ArcTable& arc) {
  const std::vector<Foot> feet = FeetOf(fit, pieces);
  const int count = static_cast<int>(feet.size());
  double longest = 0;
  for (int i = fit.curve.closed() ? 0 : 1; i < count; ++i) {
    const int before = i > 0 ? i - 1 : count - 1;
    const double way = arc.Step(arc.Along(feet[before]), arc.Along(feet[i]));
    const double chord =
        std::sqrt(SquaredDistance(fit.points[before], fit.points[i], pieces.dimension));
    const double slack = std::max(fit.sites[before].slack, fit.sites[i].slack);
    longest = std::max(longest, (way - kLongestArc * chord) / 3 - slack);
  }
  return longest;
}

}  // namespace

Totals Totals::Replacing(const Totals& before, const Totals& after) const {
  return {std::max(0.0, squares - before.squares + after.squares),
          fourths - before.fourths + after.fourths,
          std::max(worst, after.worst),
          length - before.length + after.length,
          turning - before.turning + after.turning,
          std::max(0.0, penalty - before.penalty + after.penalty),
          size - before.size + after.size,
          repeats - before.repeats + after.repeats};
}

Totals Measure(const Problem& problem, const Style& style, const Fit& fit) {
  Totals totals{.size = fit.curve.size()};
  for (const Site& site : fit.sites) {
    const double squared = SquaredExcess(site.squared_distance, site.slack);
    totals.squares += squared;
    totals.fourths += Square(squared);
    totals.worst = std::max(totals.worst, squared);
  }
  totals.worst = std::sqrt(totals.worst);
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  const ArcTable arc(pieces);
  if (style.minimax) totals.worst = std::max(totals.worst, LongestDetour(fit, pieces, arc));
  const Polygon polygon(fit.curve);
  totals.length = arc.Length();
  totals.turning = polygon.Turning();
  totals.penalty = polygon.Penalty(style);
  totals.repeats = fit.curve.knots.count() - problem.degree - pieces.size();
  return totals;
}

double Price(const Problem& problem, bool rational) {
  const double parameters = problem.freedom + (rational ? 2 : 1);
  return kPriceShare * parameters / 2 * std::log(std::max(problem.sample.size(), 20));
}

// Each fitted parameter hides the noise of one residual, which is put back as in Mallows's Cp.
double Variance(const Problem& problem, const Totals& totals) {
  const double residuals = static_cast<double>(problem.sample.size()) * problem.freedom;
  const double parameters = totals.size * (problem.freedom + 2.0) - totals.repeats;
  return (totals.squares + totals.penalty +
          std::min(parameters, residuals) * Square(problem.noise)) /
         residuals;
}

double Surprise(const Problem& problem, const Totals& totals, double price) {
  const double count = problem.sample.size();
  const double floor = Square(problem.floor) / problem.freedom;
  const double ratio = Variance(problem, totals) / floor;
  // Below the floor the logarithm flattens out, with no kink.
  const double spread = ratio > 1 ? std::log(ratio) : (Square(Square(ratio)) - 1) / 4;
  const double across = spread + std::log(2 * std::numbers::pi * std::numbers::e * floor);
  return count * (problem.freedom * across / 2 + std::log(totals.length + problem.floor)) +
         price * (totals.size - kRepeatDiscount * totals.repeats) + kTurnCost * totals.turning;
}

double Score(const Problem& problem, const Totals& totals, bool rational) {
  if (problem.tolerance == 0) {
    Totals plain = totals;
    plain.penalty = 0;
    return Surprise(problem, plain, Price(problem, rational));
  }
  if (totals.worst > Level(problem))
    return 2 * kMaxCurveControlPoints + totals.worst / Level(problem);
  const double error = std::sqrt(totals.squares / problem.sample.size()) / problem.tolerance;
  return totals.size + 0.4 * std::min(error, 1.0) + 0.5 * totals.turning / (4 * totals.size);
}

double Level(const Problem& problem) { return problem.tolerance * (1 - 1e-5); }

}  // namespace skerry::curve_fit
