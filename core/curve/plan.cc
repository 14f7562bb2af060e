#include "core/curve/plan.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/cloud/sparse_stretches.h"
#include "core/cloud/thinning.h"
#include "core/curve/contest.h"
#include "core/curve/editor.h"
#include "core/curve/interpolation.h"
#include "core/curve/polyline.h"
#include "core/curve/vertex_order.h"

namespace skerry::curve_fit {
namespace {

struct Budget {
  int sample;
  int epochs;
  double work;  // Of all islands and epochs together, for a least-squares curve of kUsualSize.
};

constexpr std::array<Budget, 3> kBudgets = {{{2500, 2, 2e6}, {3000, 10, 11e6}, {8000, 24, 80e6}}};
constexpr double kUsualSize = 20;
constexpr double kMinimaxWork = 3;
// More groups than this share the work of that many, but each gets some for each of its points.
constexpr double kMostFullGroups = 8;
constexpr double kPointsForFullWork = 3000;
constexpr double kBlurInNoise = 4;  // Noise seldom takes a point farther from a chord.
// A way that winds more often also has bends too slight to show, so the count would be too low.
constexpr int kMostInflections = 8;
constexpr int kLargestSample = 50'000;
constexpr int kPointsPerControl = 12;  // A sample with fewer may have missed some of the shape.

std::vector<Rival> ReadCloud(const Settings& settings, const CloudView& cloud, int count,
                             const std::vector<int>& thinned) {
  for (;; count *= 4) {
    std::vector<Rival> rivals = HoldContest(settings, cloud, count, thinned);
    const Rival& best = rivals[0];
    const bool thin = best.totals.size * kPointsPerControl > best.problem.sample.size();
    if (!thin || count >= cloud.size() || 4 * count > kLargestSample || TaskCancelled())
      return rivals;
  }
}

// Whether the points make a band, which a calm curve cannot meet a narrower tolerance in.
bool IsBand(const Rival& rival) {
  const Problem& problem = rival.problem;
  return !problem.ordered && rival.totals.length / problem.sample.size() < 2 * problem.noise;
}

// The way from point to point, in the order in which `fit` has them.
Path PathThroughPoints(const Problem& problem, const Fit& fit) {
  std::vector<int> indices;
  for (const Site& site : fit.sites) {
    if (!site.guard()) indices.push_back(site.index);
  }
  Sample sample = problem.sample.Subset(indices);
  if (!problem.ordered) sample.rows.clear();
  return {std::move(sample.points), std::move(sample.rows), fit.curve.closed()};
}

// Brings a least-squares fit within the tolerance, if need be by tracing the points themselves.
Genome MeetTolerance(const Problem& problem, Genome genome, bool may_trace, Rng& rng) {
  genome.style.minimax = true;
  Editor editor(problem, genome, rng);
  if (editor.Tighten()) {
    editor.Prune();
  } else if (may_trace) {
    Genome traced =
        Trace(problem, PathThroughPoints(problem, editor.fit()), 0.9 * problem.tolerance);
    traced.style = genome.style;
    Editor tracer(problem, traced, rng);
    if (tracer.Tighten()) tracer.Prune();
    if (tracer.totals().worst < editor.totals().worst) return tracer.genome();
  }
  return editor.genome();
}

// Gives a rival's spline the weights, the tolerance and the size that the settings ask for.
Genome MakeSeed(const Settings& settings, const Problem& problem, Genome genome, bool may_trace) {
  Rng rng({settings.seed, 2});
  if (settings.rational && problem.degree > 1) genome.curve.weights.assign(genome.curve.size(), 1);
  if (!settings.control_points) {
    return settings.tolerance ? MeetTolerance(problem, std::move(genome), may_trace, rng) : genome;
  }
  genome.style.minimax = settings.tolerance.has_value();
  Editor editor(problem, genome, rng);
  editor.KeepSize(true);
  editor.Resize(*settings.control_points);
  editor.Polish(8);
  return editor.genome();
}

// How often the curve may change its direction of bending, to go by the bends of the points that
// exceed their noise or the tolerance.
std::optional<int> EvidentInflections(const Problem& problem, const Path& through) {
  const double blur = std::max(kBlurInNoise * problem.noise, problem.floor);
  if (problem.freedom > 1 || problem.spacing < blur) return std::nullopt;
  const Points outline = Simplify(through.nodes, problem.tolerance > 0 ? problem.tolerance : blur);
  const int count = CountInflections(WithoutRepeats(outline, through.closed), through.closed, 0);
  return count <= kMostInflections ? std::optional(count) : std::nullopt;
}

// Notes the spline through the points, if the search's curves may come near its size. It replaces
// the seeds that are larger.
void OfferInterpolant(const Settings& settings, const Path& through, SearchPlan& plan) {
  const Problem& problem = plan.problem;
  const int count = through.nodes.size();
  if (count > kFewPoints && !problem.vertices && 2 * plan.seeds[0].curve.size() < count) return;
  std::optional<Genome> interpolant = Interpolate(problem, through);
  if (!interpolant) return;
  plan.interpolant = interpolant->curve;
  plan.evident_corners =
      CountEvidentCorners(WithoutRepeats(through.nodes, through.closed), through.closed);
  const int size = interpolant->curve.size();
  std::erase_if(plan.seeds, [size](const Genome& seed) { return seed.curve.size() > size; });
  if (!plan.seeds.empty()) return;
  interpolant->style.minimax = settings.tolerance.has_value();
  if (settings.rational && problem.degree > 1) interpolant->curve.weights.assign(size, 1);
  plan.seeds.push_back(*std::move(interpolant));
}

double EpochWork(const Settings& settings, const Budget& budget, const SearchPlan& plan) {
  const double size = plan.seeds[0].curve.size() / kUsualSize;
  const double largest = std::max(6.0, plan.problem.sample.size() / 500.0);
  const double scale = std::clamp(size * (settings.tolerance ? kMinimaxWork : 1), 0.7, largest);
  const double share = std::max(kMostFullGroups / settings.components,
                                plan.problem.sample.size() / kPointsForFullWork);
  return budget.work * scale * std::min(1.0, share) / budget.epochs;
}

Remarks Explain(const Settings& settings, const CloudView& cloud, const Rival& best) {
  const Problem& problem = best.problem;
  Remarks remarks;
  if (settings.order == Order::kAuto) {
    remarks.decisions.emplace_back(
        "order", problem.ordered ? "the rows follow the curve (--order none overrules)"
                                 : "found from the points, not the rows (--order file overrules)");
  }
  const double noise = std::min(problem.noise, best.deviation()) * cloud.frame().unit;
  remarks.decisions.emplace_back("noise",
                                 problem.noise < problem.floor / 2 && problem.noise < 1e-4
                                     ? "none to speak of"
                                     : absl::StrFormat("about %.2g in each direction", noise));
  if (problem.vertices && problem.degree > 1) {
    remarks.notices.emplace_back(
        "The rows look like a polygon's vertices, and a smooth curve bows out between them. "
        "--degree 1 gives the polygon.");
  }
  if (problem.degree < settings.degree.value_or(3)) {
    remarks.notices.push_back(absl::StrFormat(
        "The degree is lowered to %d, as there are only %d %s points.", problem.degree,
        problem.degree + 1, settings.control_points ? "control" : "distinct"));
  }
  return remarks;
}

}  // namespace

MethodPlan PlanSearch(const Settings& settings, const CloudView& cloud) {
  const Budget& budget = kBudgets[static_cast<int>(settings.effort)];
  const std::vector<int> thinned = ThinCrowdedStretches(cloud);
  std::vector<Rival> rivals = ReadCloud(settings, cloud, budget.sample, thinned);
  const Rival& best = rivals[0];
  SearchPlan plan{best.problem, {}, best.sieve, best.spikes};
  for (const int i : SampleRows(cloud.raw().Rows(thinned), budget.sample))
    plan.sparse_rows.push_back(thinned[i]);
  Problem& problem = plan.problem;
  if (settings.keep_outliers && !problem.ordered) {
    const int count = std::max(budget.sample, problem.sample.size());
    problem.sample = best.sieve.Weighed(DrawSampleWith(cloud, count, false, plan.sparse_rows));
  }
  const Path through = PathThroughPoints(problem, Attach(problem, best.genome));
  problem.inflections = EvidentInflections(problem, through);
  if (settings.tolerance && IsBand(best)) {
    problem.most = std::min(problem.most, 3 * best.totals.size + 20);
    plan.band_noise = std::min(best.problem.noise, best.deviation());
  }
  problem.most = settings.control_points.value_or(problem.most);

  plan.seeds.resize(std::min<size_t>(rivals.size(), settings.tolerance ? 2 : 8));
  ParallelFor(static_cast<int>(plan.seeds.size()), [&](int i) {
    plan.seeds[i] = MakeSeed(settings, problem, rivals[i].genome, !IsBand(best));
  });
  if (!settings.control_points && !IsBand(best)) OfferInterpolant(settings, through, plan);
  plan.epoch_work = EpochWork(settings, budget, plan);
  return {Pack(plan), MigrationSources(settings.topology, *settings.islands), budget.epochs,
          Explain(settings, cloud, best)};
}

}  // namespace skerry::curve_fit
