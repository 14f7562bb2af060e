#include "core/papers/search.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/parallel.h"
#include "core/evolve/genetic.h"
#include "core/job/front.h"
#include "core/papers/measure.h"

namespace skerry::papers {
namespace {

constexpr int kEpochs = 25;
constexpr int kEmigrants = 2;

struct IslandState {
  Solutions population;
  Solution champion;  // The lowest score so far, which a (mu, lambda) strategy may have lost.

  void Crown() {
    const Solution& best = *std::ranges::min_element(population, {}, &Solution::score);
    if (champion.objectives.empty() || best.score < champion.score) champion = best;
  }
  auto Fields() { return std::tie(population, champion); }
};

absl::Status Admit(const std::vector<std::string_view>& immigrants, Solutions& population) {
  if (immigrants.empty()) return absl::OkStatus();
  const int places = static_cast<int>(population.size());
  for (const std::string_view bytes : immigrants) {
    SKERRY_ASSIGN_OR_RETURN(const Solutions arrivals, Unpack<Solutions>(bytes));
    population.insert(population.end(), arrivals.begin(), arrivals.end());
  }
  KeepBest(population, places);
  return absl::OkStatus();
}

Solutions::const_iterator Favourite(const Search& search, const Solutions& pool) {
  return std::ranges::min_element(pool, {}, [&](const Solution& s) { return search.Standing(s); });
}

// An even spread of the pool's front, with the member that is likely to be recommended.
Solutions Finalists(const Search& search, Solutions pool) {
  std::ranges::stable_sort(pool, {}, &Solution::objectives);
  const auto twins = [](const Solution& a, const Solution& b) {
    return a.objectives == b.objectives;
  };
  pool.erase(std::unique(pool.begin(), pool.end(), twins), pool.end());
  KeepBest(pool, static_cast<int>(NonDominatedFronts(ObjectiveRows(pool)).front().size()));
  if (pool.size() > kLargestFront) {
    const auto favourite = Favourite(search, pool);
    if (favourite - pool.begin() >= kLargestFront) pool[kLargestFront - 1] = *favourite;
    pool.resize(kLargestFront);
  }
  return pool;
}

// Of the member's one spline.
int ControlPoints(const Member& member) {
  return member.curves.empty() ? member.surfaces[0].size() : member.curves[0].size();
}

// How many of `steps` come before `epoch`. A short search takes one an epoch.
int StepsBefore(int epoch, int steps) {
  return std::min(steps, std::max(epoch, static_cast<int>(int64_t{steps} * epoch / kEpochs)));
}

}  // namespace

absl::StatusOr<MethodPlan> SearchRunner::Plan(const Settings& settings,
                                              const CloudView& cloud) const {
  MethodPlan plan;
  SKERRY_ASSIGN_OR_RETURN(plan.data, Prepare(settings, cloud, plan.remarks));
  SKERRY_ASSIGN_OR_RETURN(const auto search, Open(settings, plan.data));
  plan.sources = MigrationSources(settings.topology, settings.islands.value_or(1));
  plan.max_epochs = std::clamp(search->Steps(), 1, kEpochs);
  return plan;
}

absl::StatusOr<EpochOutput> SearchRunner::Evolve(const Settings& settings, std::string_view plan,
                                                 const EpochInput& input) const {
  SKERRY_ASSIGN_OR_RETURN(const auto search, Open(settings, plan));
  Rng rng({settings.seed, static_cast<uint64_t>(input.island), static_cast<uint64_t>(input.epoch)});
  Lineage lineage;
  lineage.now = {input.island, input.epoch};
  IslandState state;
  if (input.state.empty()) {
    state.population = search->Start(lineage, rng);
    state.Crown();
  } else {
    SKERRY_ASSIGN_OR_RETURN(state, Unpack<IslandState>(input.state));
  }
  SKERRY_RETURN_IF_ERROR(Admit(input.immigrants, state.population));
  const int steps = search->Steps();
  const int end = StepsBefore(input.epoch + 1, steps);
  for (int step = StepsBefore(input.epoch, steps); step < end && !TaskCancelled(); ++step) {
    search->Step(state.population, lineage, rng);
    state.Crown();
  }

  EpochOutput output;
  output.state = Pack(state);
  KeepBest(state.population, kEmigrants);
  output.emigrants = Pack(state.population);
  output.stopped = end == steps;
  output.report = {lineage.evaluations,
                   std::sqrt(state.champion.score),
                   ControlPoints(search->Decode(state.champion.genome.genes)),
                   {lineage.foreign_parents.begin(), lineage.foreign_parents.end()}};
  return output;
}

absl::StatusOr<MethodMerge> SearchRunner::Merge(const Settings& settings, const CloudView& cloud,
                                                std::string_view plan,
                                                std::span<const std::string_view> states) const {
  Solutions pool;
  for (const std::string_view bytes : states) {
    if (bytes.empty()) continue;
    SKERRY_ASSIGN_OR_RETURN(IslandState state, Unpack<IslandState>(bytes));
    pool.push_back(std::move(state.champion));
    pool.insert(pool.end(), state.population.begin(), state.population.end());
  }
  SKERRY_ASSIGN_OR_RETURN(const auto search, Open(settings, plan));
  MethodMerge merge;
  const Solutions finalists = Finalists(*search, std::move(pool));
  for (const Solution& solution : finalists) {
    merge.candidates.push_back(Pack(search->Decode(solution.genome.genes)));
  }
  if (auto warning = search->Warning(Favourite(*search, finalists)->genome.genes, cloud)) {
    merge.remarks.notices.push_back(*std::move(warning));
  }
  return merge;
}

absl::StatusOr<Member> SearchRunner::Finish(const Settings& settings, const CloudView& cloud,
                                            std::string_view /*plan*/, std::string_view candidate,
                                            std::span<const int> /*outliers*/) const {
  SKERRY_ASSIGN_OR_RETURN(const Member member, Unpack<Member>(candidate));
  return Measured(settings, cloud, member);
}

}  // namespace skerry::papers
