#include "core/curve/apexes.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/curve/polyline.h"

namespace skerry::curve_fit {
namespace {

// Short of this turn, in radians, the distance from a vertex shows most of any overshoot.
constexpr double kAcuteTurn = 2;
// The vertex must turn this many times as much as its neighbours, or the curve may be round there.
constexpr double kApexContrast = 6;
// A blunt tip is two vertices that each turn by this much.
constexpr double kBluntTurn = 1.2;
// Steps shorter than this many deviations of the noise turn at random.
constexpr double kStepInNoise = 8;
constexpr int kSectionSteps = 32;  // They narrow the interval to 2e-7 of its length.

// The nearest site in the `direction` of 1 or -1 that is at another place; -1 if there is none.
int DistinctNeighbour(const Fit& fit, int site, int direction) {
  const int count = static_cast<int>(fit.sites.size());
  for (int step = 1; site >= 0 && step < count; ++step) {
    const int other = site + direction * step;
    if (!fit.curve.closed() && (other < 0 || other >= count)) break;
    if (RowDistance(fit.points, site, (other + count) % count) > 1e-12) {
      return (other + count) % count;
    }
  }
  return -1;
}

// The angle by which the points turn at a site; `unknown` where they end, or where noise hides it.
double EvidentTurn(const Problem& problem, const Fit& fit, int site, double unknown) {
  const int before = DistinctNeighbour(fit, site, -1);
  const int after = DistinctNeighbour(fit, site, 1);
  if (before < 0 || after < 0 ||
      std::min(RowDistance(fit.points, before, site), RowDistance(fit.points, site, after)) <
          kStepInNoise * problem.noise) {
    return unknown;
  }
  return std::acos(std::clamp(TurnCosine(fit.points, before, site, after), -1.0, 1.0));
}

// The place from `low` to `high` where `height` peaks, by golden-section search.
template <class Height>
double Peak(double low, double high, Height height) {
  constexpr double kShare = std::numbers::phi - 1;
  double left = high - kShare * (high - low);
  double right = low + kShare * (high - low);
  double at_left = height(left);
  double at_right = height(right);
  for (int step = 0; step < kSectionSteps; ++step) {
    if (at_left > at_right) {
      high = std::exchange(right, left);
      left = high - kShare * (high - low);
      at_right = std::exchange(at_left, height(left));
    } else {
      low = std::exchange(left, right);
      right = low + kShare * (high - low);
      at_left = std::exchange(at_right, height(right));
    }
  }
  return (low + high) / 2;
}

}  // namespace

void MarkApexes(const Problem& problem, Fit& fit) {
  if (problem.spacing <= kStepInNoise * problem.noise) return;
  const auto turn_at = [&](int site) { return EvidentTurn(problem, fit, site, std::numbers::pi); };
  for (int site = 0; site < fit.sites.size(); ++site) {
    const double turn = EvidentTurn(problem, fit, site, 0);
    if (turn < kBluntTurn) continue;
    const int next = DistinctNeighbour(fit, site, 1);
    const double before = turn_at(DistinctNeighbour(fit, site, -1));
    if (turn > kAcuteTurn && turn > kApexContrast * std::max(before, turn_at(next))) {
      fit.sites[site].apex = true;
    } else if (const double second = EvidentTurn(problem, fit, next, 0);
               problem.tolerance > 0 && second > kBluntTurn &&
               std::min(turn, second) >
                   kApexContrast * std::max(before, turn_at(DistinctNeighbour(fit, next, 1)))) {
      fit.sites[site].apex = fit.sites[next].apex = true;
    }
  }
}

void PinApexes(const Fit& fit, const CurvePieces& pieces, const ArcTable& arc,
               std::vector<Foot>& feet) {
  const int dimension = pieces.dimension;
  for (int site = 0; site < fit.sites.size(); ++site) {
    if (!fit.sites[site].apex) continue;
    const int before = DistinctNeighbour(fit, site, -1);
    const int after = DistinctNeighbour(fit, site, 1);
    if (before < 0 || after < 0) continue;
    std::vector<double> outward(dimension, 0);
    for (const int other : {before, after}) {
      const double step = RowDistance(fit.points, site, other);
      for (int k = 0; k < dimension; ++k) {
        outward[k] += (fit.points[site][k] - fit.points[other][k]) / step;
      }
    }
    const double start = arc.Along(feet[before]);
    const double way = arc.Step(start, arc.Along(feet[after]));
    if (way <= 0) continue;
    Foot& foot = feet[site];
    std::vector<double> place(dimension);
    const auto height = [&](double along) {
      arc.Place(along, foot);
      pieces.PointAt(foot.piece, foot.s, place.data());
      return Dot(place.data(), outward.data(), dimension);
    };
    height(Peak(start, start + way, height));
    foot.squared_distance = SquaredDistance(place.data(), fit.points[site], dimension);
    foot.pinned = true;
  }
}

}  // namespace skerry::curve_fit
