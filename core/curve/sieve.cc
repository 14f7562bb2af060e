#include "core/curve/sieve.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/curve/arc_table.h"
#include "core/kernel/curve_projection.h"

namespace skerry::curve_fit {
namespace {

constexpr int kFewestForNoise = 10;
constexpr int kMostForNoise = 600;
constexpr int kTubeStride = 4;  // Sites to each radius of the tube.
// Noise counts as wider than usual from this many times the usual variance.
constexpr double kWideNoise = 2.5;
constexpr double kEvidentClutter = 0.02;
constexpr int kMostOverlapPlaces = 5000;

// The median of the chi-squared distribution, by Wilson and Hilferty's approximation.
double MedianSquare(int freedom) { return freedom * std::pow(1 - 2.0 / (9 * freedom), 3); }

// The sites that are points, in the order of their feet.
struct Beads {
  explicit Beads(const Fit& fit) {
    CurvePieces pieces;
    Tabulate(fit.curve, pieces);
    const ArcTable arc(pieces);
    length = arc.total();
    std::vector<std::pair<double, int>> placed;
    for (const Foot& foot : FeetOf(fit, pieces)) {
      if (!fit.sites[foot.row].guard()) placed.emplace_back(arc.Along(foot), foot.row);
    }
    if (!std::ranges::is_sorted(placed)) std::ranges::sort(placed);
    for (const auto& [place, site] : placed) {
      along.push_back(place);
      sites.push_back(site);
    }
  }
  int size() const { return static_cast<int>(sites.size()); }

  std::vector<int> sites;
  std::vector<double> along;
  double length = 0;
};

// The squared length across the curve of the fourth divided difference about bead `middle`, scaled
// so that noise keeps its size. Negative where two of the beads are at one place.
double SquaredWobble(const Fit& fit, const Beads& beads, int middle) {
  const int dimension = fit.points.dimension();
  std::array<double, kMaxDimension> wobble;
  std::array<double, kMaxDimension> tangent;
  std::fill_n(wobble.begin(), dimension, 0);
  double norm = 0;
  for (int i = middle - 2; i <= middle + 2; ++i) {
    double product = 1;
    for (int j = middle - 2; j <= middle + 2; ++j)
      product *= i == j ? 1 : beads.along[i] - beads.along[j];
    if (std::abs(product) < 1e-60) return -1;
    for (int k = 0; k < dimension; ++k) {
      wobble[k] += (fit.points[beads.sites[i]][k] - fit.points[beads.sites[middle]][k]) / product;
    }
    norm += 1 / Square(product);
  }
  Evaluate(fit.curve, fit.sites[beads.sites[middle]].u, nullptr, tangent.data());
  const auto dot = [dimension](const auto& a, const auto& b) {
    return Dot(a.data(), b.data(), dimension);
  };
  const double along = Square(dot(wobble, tangent)) / (dot(tangent, tangent) + 1e-300);
  return std::max(0.0, dot(wobble, wobble) - along) / norm;
}

// How many beads at one end of an open curve are clutter that it has run on to collect. A stretch
// of curve costs the points that it would hold at the density farther in, and each point on it
// gains `odds` over being clutter. `depths` are the beads' distances from that end.
int StragglingBeads(const std::vector<double>& depths, double odds) {
  constexpr int kDensityBeads = 25;
  int stragglers = 0;
  double most = 0;
  for (int cut = 1; cut <= kDensityBeads && 4 * (cut + kDensityBeads) < depths.size(); ++cut) {
    const double density = kDensityBeads / (depths[cut + kDensityBeads] - depths[cut] + 1e-300);
    const double gain = density * (depths[cut] - depths[0]) - odds * cut;
    if (gain <= most) continue;
    most = gain;
    stragglers = cut;
  }
  return stragglers;
}

// Leaves straggling beads out of the tube. Its caps then need no room for the next point along.
void TrimEnds(const Fit& fit, const Beads& beads, double odds, Sieve& sieve) {
  std::vector<double> depths = beads.along;
  const int head = StragglingBeads(depths, odds);
  std::ranges::reverse(depths);
  for (double& depth : depths) depth = beads.length - depth;
  const int tail = StragglingBeads(depths, odds);
  if (head > 0) sieve.start = fit.sites[beads.sites[head]].u;
  if (tail > 0) sieve.end = fit.sites[beads.sites[beads.size() - 1 - tail]].u;
  if (head + tail > 0) sieve.end_reach = 0;
}

size_t Stretch(const std::vector<double>& starts, double u) {
  return std::upper_bound(starts.begin() + 1, starts.end(), u) - starts.begin() - 1;
}

double MedianAround(const std::vector<double>& values, int middle, int half) {
  const int count = std::min<int>(2 * half + 1, values.size());
  const auto first = values.begin() + std::clamp<int>(middle - half, 0, values.size() - count);
  return Quantile({first, first + count}, 0.5);
}

}  // namespace

double EstimateNoise(const Problem& problem, const Fit& fit) {
  const Beads beads(fit);
  if (beads.size() < kFewestForNoise) return 0;
  std::vector<double> wobbles;
  for (int middle = 2; middle + 2 < beads.size(); middle += 1 + beads.size() / kMostForNoise) {
    if (const double wobble = SquaredWobble(fit, beads, middle); wobble >= 0)
      wobbles.push_back(wobble);
  }
  return std::sqrt(Quantile(wobbles, 0.5) / MedianSquare(problem.freedom));
}

std::vector<double> Spacings(const Fit& fit) {
  const Beads beads(fit);
  std::vector<double> spacings;
  for (int i = 1; i < beads.size(); ++i) spacings.push_back(beads.along[i] - beads.along[i - 1]);
  if (fit.curve.closed()) spacings.push_back(beads.length - beads.along.back() + beads.along[0]);
  return spacings;
}

double OverlapCredit(const Fit& fit, double deviation) {
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  const ArcTable arc(pieces);
  const int count =
      static_cast<int>(std::min<double>(kMostOverlapPlaces, 1 + arc.total() / deviation));
  const double step = arc.total() / count;
  if (step > 2 * deviation) return 0;  // Passes so thin share hardly any points.
  const Points places = arc.EvenPlaces(pieces, count);
  const NeighbourIndex index(places);
  std::vector<Neighbour> near;
  double credit = 0;
  for (size_t i = 0; i < fit.sites.size(); ++i) {
    const double nearest = fit.sites[i].squared_distance;
    if (fit.sites[i].guard()) continue;
    index.Within(fit.points[i], std::sqrt(nearest + Square(3 * deviation)), near);
    double passes = 0;
    for (const Neighbour& place : near) {
      passes += std::exp(std::min(0.0, nearest - place.squared_distance) / (2 * Square(deviation)));
    }
    credit +=
        std::log(std::max(1.0, passes * step / (deviation * std::sqrt(2 * std::numbers::pi))));
  }
  return credit;
}

Sample Sieve::Weighed(Sample sample) const {
  sample.weights.clear();
  if (*std::ranges::min_element(weight) == 1) return sample;
  for (const double at : CurveProjector(curve).Project(sample.points).u) {
    sample.weights.push_back(weight[Stretch(u, at)]);
  }
  return sample;
}

std::vector<int> Sieve::Strays(const Points& points) const {
  const CurveFeet feet = CurveProjector(curve).Project(points);
  const double narrowest = *std::ranges::min_element(reach);
  Points caps(curve.dimension(), 2);
  Evaluate(curve, start, caps[0]);
  Evaluate(curve, end, caps[1]);
  std::vector<int> strays;
  for (int row = 0; row < points.size(); ++row) {
    const double at = feet.u[row];
    const bool beyond = !curve.closed() && (at <= start || at >= end);
    const double distance =
        beyond
            ? std::sqrt(SquaredDistance(points[row], caps[at <= start ? 0 : 1], curve.dimension()))
            : feet.distance[row];
    if (distance > narrowest && distance > std::max(reach[Stretch(u, at)], beyond ? end_reach : 0))
      strays.push_back(row);
  }
  return strays;
}

Sieve MakeSieve(const Problem& problem, const Fit& fit, const Clutter& clutter, bool thinned) {
  const Beads beads(fit);
  const int freedom = problem.freedom;
  std::vector<double> variances;
  for (const int site : beads.sites) {
    variances.push_back(fit.sites[site].squared_distance / MedianSquare(freedom));
  }
  const double usual =
      std::max({Quantile(variances, 0.5), Square(problem.noise), Square(problem.floor)});
  const double odds = std::log((1 - clutter.share) / clutter.share) + clutter.log_volume -
                      std::log(beads.length + problem.floor) -
                      freedom * std::log(2 * std::numbers::pi * usual) / 2;
  const double squared_reach = std::max(2 * odds, freedom + 4 * std::sqrt(freedom) + 4);

  std::vector<double> wobbles(beads.size(), Square(problem.noise));
  for (int i = 2; problem.noise > problem.floor && i + 2 < beads.size(); ++i) {
    wobbles[i] = SquaredWobble(fit, beads, i) / MedianSquare(freedom);
  }

  Sieve sieve{fit.curve, {}, {}, {}};
  for (int i = 0; i < beads.size(); i += kTubeStride) {
    const int middle = std::min(i + kTubeStride / 2, beads.size() - 1);
    const double variance = std::max({usual, 0.8 * MedianAround(variances, middle, 20),
                                      0.4 * MedianAround(variances, middle, 3)});
    const int low = std::max(0, middle - 4);
    const int high = std::min(beads.size() - 1, middle + 4);
    const double spacing = (beads.along[high] - beads.along[low]) / std::max(1, high - low);
    sieve.u.push_back(fit.sites[beads.sites[i]].u);
    sieve.reach.push_back(
        std::max({std::sqrt(squared_reach * variance), spacing / 2, problem.tolerance}));
    // Only in a band can wide noise be told from a wiggle.
    const double noise = MedianAround(wobbles, middle, 20);
    const bool wide = noise > kWideNoise * Square(problem.noise) && noise > Square(spacing);
    sieve.weight.push_back(wide ? std::max(0.02, Square(problem.noise) / noise) : 1);
    if (low == 0 || high == beads.size() - 1) {
      sieve.end_reach = std::max(sieve.end_reach, (thinned ? 10 : 3) * spacing);
    }
  }
  if (!fit.curve.closed() && !problem.ordered && !problem.fix_ends &&
      clutter.share > kEvidentClutter) {
    TrimEnds(fit, beads, squared_reach / 2 - freedom / 2.0, sieve);
  }
  return sieve;
}

}  // namespace skerry::curve_fit
