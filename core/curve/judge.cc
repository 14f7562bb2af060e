#include "core/curve/judge.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/curve/polygon.h"
#include "core/curve/polyline.h"

namespace skerry::curve_fit {
namespace {

// Of the Bayesian information criterion's penalty. The rest is in Variance.
constexpr double kPriceShare = 0.55;
// Of a control point's price, for each that a corner adds: its knots have only one place to fit.
constexpr double kCornerDiscount = 0.4;
constexpr double kCreaseBulk = 2;
// Just more than the control point that a false inflection would save.
constexpr double kInflectionBulk = 1.25;
// A bend on a radius of more than 40 times the cloud's size counts as straight.
constexpr double kFlatCurvature = 0.025;
// A detour counts as this many points at its distance.
constexpr double kDetourWeight = 4;

// The points cannot tell a turn on a smaller radius than this from a corner.
double KinkRadius(const Problem& problem) {
  if (problem.tolerance > 0) return problem.tolerance / 2;
  return std::max({1.5 * problem.noise, 3 * problem.floor, 0.15 * problem.spacing});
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
          {bends.corners - before.bends.corners + after.bends.corners,
           bends.creases - before.bends.creases + after.bends.creases,
           bends.kinks - before.bends.kinks + after.bends.kinks},
          inflections - before.inflections + after.inflections};
}

Totals Measure(const Problem& problem, const Style& style, const Fit& fit) {
  Totals totals{.size = fit.curve.size()};
  for (const Site& site : fit.sites) {
    const double squared = SquaredExcess(site.squared_distance, site.slack);
    totals.squares += site.weight * squared;
    totals.fourths += Square(squared);
    totals.worst = std::max(totals.worst, squared);
  }
  totals.worst = std::sqrt(totals.worst);
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  const ArcTable arc(pieces);
  const Detours detours = FindDetours(fit, pieces, arc);
  totals.worst = std::max(totals.worst, detours.longest);
  totals.squares += kDetourWeight * detours.squares;

  totals.bends = CountBends(fit.curve.knots, pieces, arc, KinkRadius(problem));
  if (problem.inflections) {
    const Points& line = arc.line();
    totals.inflections = CountInflections(pieces.closed ? WithoutRepeats(line, true) : line,
                                          pieces.closed, kFlatCurvature);
  }
  const Polygon polygon(fit.curve);
  totals.length = arc.Length();
  totals.turning = polygon.Turning();
  totals.penalty = polygon.Penalty(style);

  return totals;
}

double Bulk(const Problem& problem, const Totals& totals) {
  const int ripples = std::max(0, totals.inflections - problem.inflections.value_or(0));
  return totals.size + (problem.degree - 0.75) * totals.bends.kinks +
         kCreaseBulk * totals.bends.creases + kInflectionBulk * ripples;
}

double Price(const Problem& problem, bool rational) {
  const double parameters = problem.freedom + (rational ? 2 : 1);
  return kPriceShare * parameters / 2 * std::log(std::max(problem.sample.size(), 20));
}

// Each fitted parameter hides the noise of one residual, which is put back as in Mallows's Cp.
double Variance(const Problem& problem, const Totals& totals) {
  const double residuals = static_cast<double>(problem.sample.size()) * problem.freedom;
  const double parameters = totals.size * (problem.freedom + 2.0);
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
         price * (Bulk(problem, totals) -
                  kCornerDiscount * (problem.degree - 1) * totals.bends.corners) +
         kTurnCost * totals.turning;
}

double Score(const Problem& problem, const Totals& totals, bool rational) {
  if (problem.tolerance == 0) {
    Totals plain = totals;
    plain.penalty = 0;
    return Surprise(problem, plain, Price(problem, rational));
  }
  if (totals.worst > Level(problem))
    return 10 * kMaxCurveControlPoints + totals.worst / Level(problem);
  const double error = std::sqrt(totals.squares / problem.sample.size()) / problem.tolerance;
  return Bulk(problem, totals) + 0.1 * std::min(error, 1.0) +
         0.1 * totals.turning / (4 * totals.size);
}

double Level(const Problem& problem) { return problem.tolerance * (1 - 1e-5); }

}  // namespace skerry::curve_fit
