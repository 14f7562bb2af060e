#include "core/curve/plan.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/curve/contest.h"
#include "core/curve/editor.h"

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
constexpr int kLargestSample = 50'000;
constexpr int kPointsPerControl = 12;  // A sample with fewer may have missed some of the shape.

std::vector<Rival> ReadCloud(const Settings& settings, const CloudView& cloud, int count) {
  for (;; count *= 4) {
    std::vector<Rival> rivals = HoldContest(settings, cloud, count);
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
  std::vector<Rival> rivals = ReadCloud(settings, cloud, budget.sample);
  const Rival& best = rivals[0];
  SearchPlan plan{best.problem, {}, best.sieve, best.spikes};
  Problem& problem = plan.problem;
  if (settings.keep_outliers && !problem.ordered) {
    problem.sample = best.sieve.Weighed(
        DrawSample(cloud, std::max(budget.sample, problem.sample.size()), false));
  }
  if (settings.tolerance && IsBand(best)) {
    problem.most = std::min(problem.most, 3 * best.totals.size + 20);
    plan.band_noise = std::min(best.problem.noise, best.deviation());
  }
  problem.most = settings.control_points.value_or(problem.most);

  plan.seeds.resize(std::min<size_t>(rivals.size(), settings.tolerance ? 2 : 8));
  ParallelFor(static_cast<int>(plan.seeds.size()), [&](int i) {
    plan.seeds[i] = MakeSeed(settings, problem, rivals[i].genome, !IsBand(best));
  });
  plan.epoch_work = EpochWork(settings, budget, plan);
  return {Pack(plan), MigrationSources(settings.topology, *settings.islands), budget.epochs,
          Explain(settings, cloud, best)};
}

}  // namespace skerry::curve_fit
