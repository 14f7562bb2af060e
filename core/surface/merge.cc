#include "core/surface/merge.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/statistics.h"
#include "core/base/status_macros.h"
#include "core/evolve/hypervolume.h"
#include "core/job/island_epoch.h"
#include "core/surface/effort.h"
#include "core/surface/finish.h"
#include "core/surface/island.h"
#include "core/surface/net.h"
#include "core/surface/outliers.h"
#include "core/surface/size_front.h"
#include "core/surface/variation.h"

namespace skerry {
namespace {

// The best-scoring row and, under a tolerance, its nearest rival: the best that meets the tolerance
// if that row misses it, else the closest of the smaller ones, which more polish may bring within
// it.
std::vector<int> Favourites(const Settings& settings, const Population<SurfaceGenome>& population) {
  if (!settings.tolerance) return {0};
  const auto max = [&](int row) { return population[row].genome.quality.max; };
  const auto size = [&](int row) { return population[row].genome.patch.surface.size(); };
  int rival = 0;
  for (int row = 1; row < population.size(); ++row) {
    if (max(0) > *settings.tolerance && max(row) <= *settings.tolerance) return {0, row};
    if (max(0) <= *settings.tolerance && size(row) < size(0) &&
        (rival == 0 || max(row) < max(rival)))
      rival = row;
  }
  return rival == 0 ? std::vector{0} : std::vector{0, rival};
}

// Where the search left the front thin, fills it with the best member smoothed ever more, or, where
// size is traded, on the larger nets that show what more control points would buy.
void FillFront(const Settings& settings, const SurfacePlan& plan, const SurfaceGenome& best,
               int count, std::vector<Patch>& patches) {
  if (settings.net || !settings.Wants(Objective::kSize)) {
    const bool rounding = settings.Wants(Objective::kEllipticity);
    // In units of the balanced smoothing. The top rung moves a typical shape by about 1% of its
    // size.
    const double most = std::max(300.0, Square(0.025 * plan.extent) / best.quality.mean_square);
    const double least = most / 2000;
    const int rungs = count - static_cast<int>(patches.size());
    for (int rung = 0; rung < rungs; ++rung) {
      patches.push_back(best.patch);
      patches.back().smoothing = least * std::pow(most / least, (rung + 1.0) / rungs) *
                                 BalancedSmoothing(best.patch, best.quality);
      patches.back().rounding = rounding;
    }
    return;
  }
  Patch larger = *std::max_element(
      patches.begin(), patches.end(),
      [](const Patch& a, const Patch& b) { return a.surface.size() < b.surface.size(); });
  while (patches.size() < count && larger.surface.size() < plan.largest_net) {
    const auto grown = [](const KnotVector& knots) { return knots.distinct_count() * 8 / 7 + 1; };
    larger.surface = Resized(larger.surface, {grown(larger.surface.u), grown(larger.surface.v)});
    patches.push_back(larger);
  }
}

// The first patches are the favourites, which are polished longest and pursue a tolerance.
std::vector<Bytes> SlowestLast(std::vector<Patch> patches, size_t favourites) {
  std::vector<SurfaceCandidate> candidates;
  candidates.reserve(patches.size());
  for (Patch& patch : patches) {
    candidates.push_back({std::move(patch), candidates.size() < favourites});
  }
  std::ranges::stable_sort(candidates, {}, [](const SurfaceCandidate& candidate) {
    return std::pair(candidate.favourite, candidate.patch.surface.size());
  });
  std::vector<Bytes> packed;
  packed.reserve(candidates.size());
  for (const SurfaceCandidate& candidate : candidates) packed.push_back(Pack(candidate));
  return packed;
}

void Explain(const Settings& settings, const SurfacePlan& plan, const SurfaceGenome& best,
             int outliers, double unit, Remarks& remarks) {
  remarks.decisions.emplace_back("start", plan.seeds[best.seed].flattening);
  // A local plane takes up 3 of its 12 points' freedoms, and is thickened by curvature too.
  const double noise =
      std::min(plan.thickness * std::sqrt(12.0 / 9), std::sqrt(best.quality.mean_square));
  remarks.decisions.emplace_back(
      "noise",
      plan.terrace_step > 0
          ? absl::StrFormat(
                "heights rounded to %.3g; the terraces are smoothed over (--tolerance overrules)",
                unit * plan.terrace_step)
          : absl::StrFormat("at most about %.2g across the surface", unit * noise));
  if (plan.noise_inflation > 1) {
    remarks.decisions.emplace_back(
        "ripples",
        absl::StrFormat(
            "taken as noise that about %.0f neighbouring points share (--tolerance overrules)",
            plan.noise_inflation));
  }
  if (settings.closure == Closure::kAuto) {
    remarks.decisions.emplace_back("closed", best.patch.surface.u.closed()
                                                 ? "a tube (--closed no slits it open)"
                                                 : "an open sheet (--closed yes makes a tube)");
  }
  if (!settings.keep_outliers) {
    remarks.decisions.emplace_back(
        "outliers",
        outliers == 0 ? "none"
                      : absl::StrFormat("%d set aside (--outliers keep fits them too)", outliers));
  }
  // One patch has failed if a fair net leaves a part of the cloud far off, beyond its noise.
  const std::vector<double> distances = ColdFeet(plan, best.patch.surface, plan.sample).distance;
  const double far = Quantile(distances, 0.98);
  const bool fair_net = !settings.net && !settings.tolerance;
  // A local plane rises and falls with noise that its points share, and so misses about half of it.
  const double scatter = plan.thickness * (plan.noise_inflation > 1 ? 2 : 1);
  const bool misses = fair_net && !settings.keep_outliers &&
                      far > std::max({0.008 * plan.extent, 4 * scatter, plan.terrace_step});
  if (plan.encloses || misses || best.quality.folds > 0) {
    remarks.notices.push_back(absl::StrFormat(
        "One patch cannot describe this cloud well: %s. This is the best fit found; cut the cloud "
        "into single sheets and fit each.",
        plan.encloses ? "it has no edge, like the scan of a whole object"
        : misses      ? "it seems to branch, or to have several layers"
                      : "the patch folds or tears"));
  }
}

}  // namespace

absl::StatusOr<MethodMerge> MergeSurfaces(const Settings& settings, const CloudView& cloud,
                                          const SurfacePlan& plan,
                                          std::span<const std::string_view> states) {
  SKERRY_ASSIGN_OR_RETURN(auto population, GatherIslands<SurfaceGenome>(states));
  DropSprawlers(settings, plan, population);
  const SurfaceIndividual leader = population.front();
  const SurfaceGenome& best = leader.genome;
  const bool exact = best.quality.max < 1e-9 * plan.extent;
  std::erase_if(population, [&](const auto& one) {
    return one.genome.quality.folds > best.quality.folds ||
           (TradesOnlySize(settings) && IsTooRough(settings, one, leader)) ||
           (exact && one.genome.patch.surface.size() > best.patch.surface.size());
  });

  const int count = SurfaceEffortOf(settings).members;
  const std::vector<int> favourites = Favourites(settings, population);
  std::vector<Patch> patches;
  const int found = settings.Wants(Objective::kSize) ? count : count / 2;
  for (const int row : ExtendByHypervolume(ObjectiveRows(population), favourites, found)) {
    patches.push_back(population[row].genome.patch);
  }
  if (!exact) FillFront(settings, plan, best, count, patches);

  MethodMerge merge;
  merge.candidates = SlowestLast(std::move(patches), favourites.size());
  if (!settings.keep_outliers) {
    merge.outliers = FindSurfaceOutliers(best.patch.surface, cloud, plan.sample,
                                         std::max(2e-4 * plan.extent, plan.terrace_step));
  }
  Explain(settings, plan, best, static_cast<int>(merge.outliers.size()), cloud.frame().unit,
          merge.remarks);
  return merge;
}

}  // namespace skerry
