#include "core/curve/rival.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/statistics.h"
#include "core/curve/editor.h"
#include "core/kernel/curve_projection.h"

namespace skerry::curve_fit {
namespace {

// A gap is a break if it is this many times as wide as any other, or this share of the whole loop.
constexpr double kBreakRatio = 2.2;
constexpr double kBreakShare = 0.17;

constexpr int kLongestOverlap = 15;  // In deviations of the noise.

// The points of `trusted` that the traced curve passes near: its path may have skipped some.
Sample NearTrace(const Sample& trusted, const Curve& curve, double radius) {
  const CurveFeet feet = CurveProjector(curve).Project(trusted.points);
  std::vector<int> near = Indices(trusted.size());
  const double reach = std::max(1.5 * radius, Quantile(feet.distance, 0.5));
  std::erase_if(near, [&](int index) { return feet.distance[index] > reach; });
  return trusted.Subset(near);
}

// Notes the noise and the spacing that `fit` shows.
void Observe(const Fit& fit, Problem& problem) {
  problem.noise = problem.vertices ? 0 : EstimateNoise(problem, fit);
  const std::vector<double> spacings = Spacings(fit);
  problem.spacing = Quantile(spacings, 0.5);
  const double length = std::accumulate(spacings.begin(), spacings.end(), 0.0);
  problem.guard_gap = std::max({0.15 * length / fit.curve.size(), 8 * problem.noise,
                                4 * problem.tolerance, 10 * problem.floor});
}

double StrayShare(const Evidence& evidence, const Problem& problem) {
  const double all = evidence.problem.sample.size();
  return std::clamp(1 - problem.sample.size() / all, 0.3 / evidence.cloud_size, 0.6);
}

// Decides afresh which points the rival keeps. An ordered sample has lost its spikes already, and a
// row that is left is on the path wherever that goes.
void Sift(const Evidence& evidence, const Fit& fit, Rival& rival) {
  Observe(fit, rival.problem);
  const Sample& all = evidence.problem.sample;
  const Clutter clutter{evidence.log_volume, StrayShare(evidence, rival.problem)};
  rival.sieve = MakeSieve(rival.problem, fit, clutter, evidence.cloud_size > all.size());
  const Sample& pool = rival.problem.ordered ? rival.problem.sample : all;
  std::vector<int> kept;
  std::ranges::set_difference(Indices(pool.size()), rival.sieve.Strays(pool.points),
                              std::back_inserter(kept));
  if (kept.size() > rival.problem.degree && !(rival.problem.ordered && evidence.keep_outliers)) {
    rival.problem.sample = pool.Subset(kept);
  }
  rival.problem.sample = rival.sieve.Weighed(std::move(rival.problem.sample));
}

// The least distance from either end to the last `overlap` of the other: where a loop has a cusp or
// is cut open, one end may stop on the curve a little short of the other.
double GapBetweenEnds(const Curve& curve, double overlap) {
  CurvePieces pieces;
  Tabulate(curve, pieces);
  const ArcTable arc(pieces);
  std::vector<double> place(curve.dimension());
  double least = std::numeric_limits<double>::infinity();
  for (int step = 0; step <= kLongestOverlap; ++step) {
    for (const bool from_head : {true, false}) {
      const double depth = overlap * step / kLongestOverlap;
      Foot foot;
      arc.Place(from_head ? depth : arc.total() - depth, foot);
      pieces.PointAt(foot.piece, foot.s, place.data());
      const double* end = curve.control[from_head ? curve.size() - 1 : 0];
      least = std::min(least, SquaredDistance(place.data(), end, curve.dimension()));
    }
  }
  return std::sqrt(least);
}

bool IsMisjoined(const Rival& rival, const Fit& fit) {
  std::vector<double> spacings = Spacings(fit);
  if (spacings.size() < 2) return fit.curve.closed();
  std::partial_sort(spacings.begin(), spacings.begin() + 2, spacings.end(), std::greater());
  const double length = rival.totals.length;
  const double noise = rival.problem.noise;
  if (fit.curve.closed()) {
    return spacings[0] > std::min(kBreakRatio * spacings[1] + noise, kBreakShare * length);
  }
  const double gap = GapBetweenEnds(fit.curve, std::min(kLongestOverlap * noise, 0.1 * length));
  return gap < std::min(kBreakRatio * spacings[0] + 3 * noise, kBreakShare * (length + gap));
}

void Assess(const Evidence& evidence, const Editor& editor, double price_share, Rival& rival) {
  rival.genome = editor.genome();
  rival.totals = editor.totals();
  const double share = StrayShare(evidence, rival.problem);
  const int kept = rival.problem.sample.size();
  const int strays = evidence.problem.sample.size() - kept;
  rival.surprise =
      Surprise(rival.problem, rival.totals, price_share * Price(evidence.problem, false)) -
      kept * std::log(1 - share) + strays * (evidence.log_volume - std::log(share));
  for (const double weight : rival.problem.sample.weights)
    rival.surprise -= rival.problem.freedom * std::log(weight) / 2;
  rival.misjoined = !rival.problem.ordered && IsMisjoined(rival, editor.fit());
}

// Fits the nodes in the path's own order, which keeps apart strands that nearly touch.
Genome FollowNodes(const Problem& unordered, Path path, Rng& rng) {
  Problem problem = unordered;
  path.rows = Indices(path.nodes.size());
  problem.sample = {path.nodes, path.rows};
  problem.ordered = true;
  const Genome traced = Trace(problem, path);
  Observe(Attach(problem, traced), problem);
  Editor editor(problem, traced, rng);
  editor.Polish(3);
  editor.Grow(10);
  return {editor.fit().curve, {}, {}};
}

}  // namespace

Rival Sketch(const Evidence& evidence, const Sample& trusted, const Path& path) {
  Rng rng({evidence.seed});
  Rival rival{evidence.problem, {}, {}, {}, path.radius};
  Problem& problem = rival.problem;
  const bool through_all = !problem.ordered && path.radius == 0;
  rival.genome = through_all ? FollowNodes(problem, path, rng) : Trace(problem, path);
  problem.sample = problem.ordered || through_all
                       ? trusted
                       : NearTrace(trusted, rival.genome.curve, path.radius);
  if (!problem.ordered) problem.most = 2 * path.nodes.size() + 8;
  Observe(Attach(problem, rival.genome), problem);

  Editor rough(problem, rival.genome, rng);
  rough.Polish(3);
  rival.genome = rough.genome();
  Sift(evidence, rough.fit(), rival);

  Editor fine(problem, rival.genome, rng);
  fine.Polish(2);
  fine.Grow(problem.ordered ? 12 : 4);
  Assess(evidence, fine, /*price_share=*/0.4, rival);
  problem.most = evidence.problem.most;
  return rival;
}

void Settle(const Evidence& evidence, Rival& rival) {
  Rng rng({evidence.seed, 1});
  Sift(evidence, Attach(rival.problem, rival.genome), rival);
  Editor grower(rival.problem, rival.genome, rng);
  grower.Polish(3);
  grower.Grow(12);
  grower.Prune();
  rival.genome = grower.genome();
  Sift(evidence, grower.fit(), rival);

  Editor editor(rival.problem, rival.genome, rng);
  editor.Polish(4);
  Assess(evidence, editor, /*price_share=*/1, rival);
  if (!rival.problem.ordered) rival.surprise -= OverlapCredit(editor.fit(), rival.deviation());
}

}  // namespace skerry::curve_fit
