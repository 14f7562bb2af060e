#include "core/curve/merge.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "core/curve/island.h"
#include "core/curve/judge.h"
#include "core/curve/ladder.h"
#include "core/job/island_epoch.h"

namespace skerry::curve_fit {
namespace {

constexpr int kMostMembers = 14;
constexpr int kQuickMembers = 3;
constexpr int kSieveSlice = 1 << 17;
constexpr double kExactError = 1e-9;

double Worst(const Problem& problem, const Genome& genome) {
  return Measure(problem, {}, Attach(problem, genome)).worst;
}

bool Outdoes(const Settings& settings, const Specimen& smaller, const Specimen& larger) {
  return settings.Wants(Objective::kError)
             ? smaller.genome.error <= larger.genome.error
             : Dominates(smaller.objectives.data(), larger.objectives.data(), 2);
}

// One candidate for each size of the front, up to the first that fits exactly.
std::vector<Candidate> ChooseBySize(const Settings& settings, const SearchPlan& plan,
                                    const Population<Genome>& all) {
  const int best = all[0].genome.curve.size();
  std::vector<int> sizes = FrontSizes(settings, plan, best);
  if (settings.effort == Effort::kQuick) {
    const int below = *std::ranges::lower_bound(sizes, 0.7 * best);
    const int above = *std::lower_bound(sizes.begin(), sizes.end() - 1, 1.2 * best);
    std::erase_if(sizes, [&](int size) { return size != below && size != best && size != above; });
  }
  std::vector<Candidate> candidates;
  const Specimen* source = nullptr;
  for (const int size : sizes) {
    const auto rank = [size](const Specimen& specimen) {
      return std::pair(std::abs(specimen.genome.curve.size() - size), specimen.objectives);
    };
    const Specimen& nearest = size == best ? all[0] : *std::ranges::min_element(all, {}, rank);
    // One that a smaller one outdoes would only be dropped, so the smaller one grows instead.
    if (size == best || source == nullptr || !Outdoes(settings, *source, nearest))
      source = &nearest;
    candidates.push_back({source->genome, size, source->score, best, all[0].score});
    if (size >= best && Worst(plan.problem, source->genome) < kExactError) break;
  }
  return candidates;
}

// The best, and a spread of the others that no one dominates.
std::vector<Candidate> ChooseByObjectives(const Settings& settings, const Population<Genome>& all) {
  Population<Genome> front = {all[0]};
  const std::vector<std::vector<int>> ranks = NonDominatedFronts(ObjectiveRows(all));
  for (const int row : ranks[0]) front.push_back(all[row]);
  Rng rng({settings.seed});
  Survive(front, settings.effort == Effort::kQuick ? kQuickMembers : kMostMembers, 1, rng);
  std::vector<Candidate> candidates;
  for (const Specimen& specimen : front) {
    candidates.push_back({specimen.genome, specimen.genome.curve.size(), specimen.score,
                          all[0].genome.curve.size(), all[0].score});
  }
  return candidates;
}

std::vector<int> FindOutliers(const SearchPlan& plan, const CloudView& cloud) {
  std::vector<int> strays;
  for (int begin = 0; begin < cloud.size(); begin += kSieveSlice) {
    const Points slice = cloud.Slice(begin, std::min(cloud.size(), begin + kSieveSlice));
    for (const int row : plan.sieve.Strays(slice)) strays.push_back(begin + row);
  }
  std::vector<int> outliers;
  std::ranges::set_union(strays, plan.spikes, std::back_inserter(outliers));
  return outliers;
}

Remarks Summarise(const Settings& settings, const Curve& best, size_t outliers) {
  Remarks remarks;
  if (settings.closure == Closure::kAuto && !settings.fix_ends) {
    remarks.decisions.emplace_back(
        "closed", best.closed() ? "yes, as the points come full circle (--closed no overrules)"
                                : "no, as the ends do not meet (--closed yes overrules)");
  }
  if (!settings.keep_outliers) {
    remarks.decisions.emplace_back(
        "outliers", outliers == 0
                        ? "none"
                        : absl::StrFormat("%d set aside (--outliers keep overrules)", outliers));
  }
  return remarks;
}

}  // namespace

absl::StatusOr<MethodMerge> MergeIslands(const Settings& settings, const CloudView& cloud,
                                         const SearchPlan& plan,
                                         std::span<const std::string_view> states) {
  SKERRY_ASSIGN_OR_RETURN(Population<Genome> all, GatherIslands<Genome>(states));
  std::erase_if(all, [closed = all[0].genome.curve.closed()](const Specimen& specimen) {
    return specimen.genome.curve.closed() != closed;
  });

  MethodMerge merge;
  const bool by_size = !VariesStyle(settings) && settings.Wants(Objective::kSize);
  for (const Candidate& candidate :
       by_size ? ChooseBySize(settings, plan, all) : ChooseByObjectives(settings, all)) {
    merge.candidates.push_back(Pack(candidate));
  }
  if (!settings.keep_outliers) merge.outliers = FindOutliers(plan, cloud);
  merge.remarks = Summarise(settings, all[0].genome.curve, merge.outliers.size());
  if (plan.problem.tolerance < 2.5 * plan.band_noise &&
      Worst(plan.problem, all[0].genome) > plan.problem.tolerance) {
    merge.remarks.notices.push_back(absl::StrFormat(
        "The points scatter by about %.2g, so no calm curve stays within --tolerance of them all. "
        "Raise it, or drop it to fit the middle of the band.",
        plan.band_noise * cloud.frame().unit));
  }
  return merge;
}

}  // namespace skerry::curve_fit
