#include "core/curve/finish.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/thinning.h"
#include "core/curve/contest.h"
#include "core/curve/editor.h"
#include "core/curve/ladder.h"
#include "core/curve/measure.h"
#include "core/curve/vertex_order.h"

namespace skerry::curve_fit {
namespace {

constexpr std::array kFinishingSample = {20'000, 30'000, 120'000};
constexpr int kFinishingSteps = 12;
constexpr int kMostRepairs = 10;
// A curve this near every point passes through them, for all that a few can show.
constexpr double kClosePass = 2e-3;
constexpr double kLongerWay = 1.02;  // Than the interpolant's.
constexpr int kMostMisses = 4000;    // That join the sample at a time.

// The search's problem, on more points. An ordered spike may lie near another part of the curve,
// and so be no outlier; it is left out here because it is far from its own part.
Problem Enlarge(const Settings& settings, const CloudView& cloud, const SearchPlan& plan,
                const Genome& genome, std::span<const int> outliers) {
  const Problem& searched = plan.problem;
  if (cloud.size() - outliers.size() < 1.2 * searched.sample.size()) return searched;
  Problem problem = searched;
  const Sample drawn = DrawSampleWith(cloud, kFinishingSample[static_cast<int>(settings.effort)],
                                      problem.ordered, plan.sparse_rows);
  std::vector<int> kept = Indices(drawn.size());
  std::erase_if(kept, [&](int i) { return std::ranges::binary_search(outliers, drawn.rows[i]); });
  if (kept.size() < 1.2 * searched.sample.size()) return problem;
  problem.sample = drawn.Subset(kept);
  if (!searched.sample.weights.empty())
    problem.sample = plan.sieve.Weighed(std::move(problem.sample));
  if (!problem.ordered || settings.keep_outliers) return problem;
  const double reach = 2 * Measure(searched, {}, Attach(searched, genome)).worst + problem.floor;
  kept.clear();
  for (const Site& site : Attach(problem, genome).sites) {
    if (!site.guard() && site.squared_distance <= Square(reach)) kept.push_back(site.index);
  }
  if (kept.size() < searched.sample.size()) return searched;
  problem.sample = problem.sample.Subset(kept);
  return problem;
}

// The rows, but for outliers, that are farther than `bound`.
std::vector<int> RowsBeyond(const std::vector<double>& distances, double bound,
                            std::span<const int> outliers) {
  std::vector<int> rows;
  for (int row = 0; row < distances.size(); ++row) {
    if (distances[row] > bound && !std::ranges::binary_search(outliers, row)) rows.push_back(row);
  }
  return rows;
}

// Points that the sample lacked may miss the tolerance. They join it, until none is left.
void Repair(const Problem& problem, const CloudView& cloud, std::span<const int> outliers,
            Editor& editor, std::vector<double>& distances) {
  if (editor.totals().worst > Level(problem)) return;  // The search has not met it either.
  editor.KeepSize(false);
  const auto take_in = [&](double share) {
    const Points misses = cloud.Rows(RowsBeyond(distances, share * problem.tolerance, outliers));
    if (!misses.empty()) editor.AddPoints(misses.Rows(SampleRows(misses, kMostMisses)));
  };
  for (int round = 0; round < kMostRepairs && !TaskOverdue(); ++round) {
    if (RowsBeyond(distances, Level(problem), outliers).empty()) return;
    if (round == 0) take_in(0.8);
    take_in(0.97);
    const int size = editor.fit().curve.size();
    const bool met = editor.Tighten();
    if (met && round < kMostRepairs / 2 && editor.fit().curve.size() > size) editor.Prune();
    distances = CloudDistances(editor.fit().curve, cloud);
    if (!met) return;
  }
}

// A curve that is smaller than the search's best, and meets the tolerance only by a kink or a
// detour, must not be recommended. It shrinks until it misses.
void Disqualify(const Problem& problem, const CloudView& cloud, std::span<const int> outliers,
                double best_score, Editor& editor, std::vector<double>& distances) {
  for (int size = editor.fit().curve.size() - 1; size > problem.degree; --size) {
    if (Score(problem, editor.totals(), false) <= best_score ||
        !RowsBeyond(distances, problem.tolerance, outliers).empty()) {
      return;
    }
    editor.Resize(size);
    editor.Polish(kFinishingSteps);
    distances = CloudDistances(editor.fit().curve, cloud);
  }
}

// Whether the spline through the points is the better answer: because it is smaller, because the
// curve misses the tolerance, or because few points cannot vouch for corners that they do not show
// or for a longer way through them.
bool InterpolantIsBetter(const Settings& settings, const SearchPlan& plan, const Curve& interpolant,
                         const Candidate& candidate, const Totals& totals, const Member& member) {
  const Problem& problem = plan.problem;
  const double worst = member.metrics.at(Objective::kMaxError);
  if (totals.size > interpolant.size()) return true;
  if (settings.tolerance && candidate.leads() && worst > problem.tolerance) return true;
  const bool few = interpolant.size() <= kFewPoints && problem.degree > 1;
  if (VariesStyle(settings) || !(few || problem.vertices)) return false;
  if (totals.bends.corners + totals.bends.kinks > plan.evident_corners) return true;
  const bool fits = worst <= (settings.tolerance ? problem.tolerance : kClosePass);
  return fits && (plan.evident_corners == 0 || problem.vertices) &&
         member.metrics.at(Objective::kLength) > kLongerWay * Length(interpolant);
}

// A loop starts at a corner if it has one; else, where the rows are ordered, at the knot nearest to
// the first of them.
Curve WithTidySeam(const Problem& problem, Fit fit) {
  if (!fit.curve.closed()) return std::move(fit.curve);
  const KnotVector& basis = fit.curve.knots;
  const double start = problem.ordered ? fit.sites[0].u : 0;
  const auto rank = [&](int knot) {
    const double u = basis.knots()[knot];
    return std::pair(!IsCorner(basis, u) && !problem.ordered,
                     std::abs(u - start - std::round(u - start)));
  };
  std::vector<int> knots = Indices(basis.count());
  knots.erase(knots.begin(), knots.begin() + basis.degree());
  MoveSeam(std::ranges::min(knots, {}, rank), fit);
  return std::move(fit.curve);
}

}  // namespace

Member FinishCandidate(const Settings& settings, const CloudView& cloud, const SearchPlan& plan,
                       Candidate candidate, std::span<const int> outliers) {
  Genome& genome = candidate.genome;
  const bool holds_tolerance = settings.tolerance && candidate.leads();
  const Problem problem =
      holds_tolerance ? plan.problem : Enlarge(settings, cloud, plan, genome, outliers);
  const double growth = static_cast<double>(problem.sample.size()) / plan.problem.sample.size();
  genome.style.stiffness *= growth;
  genome.style.tension *= growth;
  // Members beyond the best size exist to lower the reported error, which weighs all points alike.
  Problem fitted = problem;
  if (candidate.size > candidate.best_size) fitted.sample.weights.clear();

  Rng rng({settings.seed, 3, static_cast<uint64_t>(genome.curve.size())});
  Editor editor(fitted, genome, rng);
  editor.KeepSize(true);
  editor.Resize(candidate.size);
  editor.Polish(kFinishingSteps);
  std::vector<double> distances = CloudDistances(editor.fit().curve, cloud);
  if (holds_tolerance) {
    Repair(problem, cloud, outliers, editor, distances);
  } else if (settings.tolerance && candidate.size < candidate.best_size) {
    Disqualify(problem, cloud, outliers, candidate.best_score, editor, distances);
  }
  const Totals totals = fitted.sample.weights == problem.sample.weights
                            ? editor.totals()
                            : Measure(problem, genome.style, Attach(problem, editor.genome()));
  Member member =
      MeasureCurve(settings, cloud, WithTidySeam(problem, editor.fit()), distances, outliers);
  member.score = Score(problem, totals, !genome.curve.weights.empty());
  if (plan.interpolant &&
      InterpolantIsBetter(settings, plan, *plan.interpolant, candidate, totals, member)) {
    Member through = MeasureCurve(settings, cloud, *plan.interpolant,
                                  CloudDistances(*plan.interpolant, cloud), outliers);
    through.score = member.score;
    // It passes through the sample, which may not be the whole cloud.
    const double worst = std::max(member.metrics.at(Objective::kMaxError), problem.floor);
    if (through.metrics.at(Objective::kMaxError) <= worst) return through;
  }
  return member;
}

}  // namespace skerry::curve_fit
