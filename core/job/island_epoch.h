// The epoch that the memetic methods share: how an island spends its work, what it sends to its
// neighbours, and when it stops.
#pragma once

#include <algorithm>
#include <iterator>
#include <limits>
#include <span>
#include <string_view>
#include <tuple>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/evolve/population.h"
#include "core/job/method.h"

namespace skerry {

template <class Genome>
struct IslandState {
  Population<Genome> population;  // By rising score.
  double work = 0;                // Of all its epochs. What one overspends, the next ones lack.
  int idle_epochs = 0;            // Since the birth of the last gain that it knows of.

  auto Fields() { return std::tie(population, work, idle_epochs); }
};

struct IslandRules {
  double epoch_work = 0;  // Of all islands together. Past 16, each further one adds to it.
  // A newcomer is a gain if it lowers the best score by `score_gain`, or is ahead of every older
  // individual by `objective_gain` in some objective.
  double score_gain = 0;
  double objective_gain = 0;
  int patience = 0;  // The idle epochs after which an island stops.

  template <class Genome>
  bool IsGain(const Individual<Genome>& newcomer, const Population<Genome>& older) const {
    return older.empty() || newcomer.score < older[0].score - score_gain ||
           IsAhead(newcomer, older, objective_gain);
  }
};

// The best, and whatever is young enough to be news to a neighbour or to that one's neighbour.
template <class Genome>
Population<Genome> Emigrants(const Population<Genome>& population, int epoch) {
  constexpr int kEpochsToArrive = 2;
  Population<Genome> emigrants = {population[0]};
  std::copy_if(population.begin() + 1, population.end(), std::back_inserter(emigrants),
               [&](const auto& one) { return one.origin.epoch + kEpochsToArrive >= epoch; });
  return emigrants;
}

// Runs one epoch on an `island` that has:
//   void Settle(Population<Genome> natives, Population<Genome> immigrants);  No natives: found it.
//   bool Breed();                            Adds offspring. False if there is nothing to gain.
//   const Population<Genome>& population();  By rising score.
//   double work();                           Since it was made.
//   EpochReport Report();
template <class Genome, class Island>
absl::StatusOr<EpochOutput> RunIslandEpoch(const Settings& settings, const IslandRules& rules,
                                           const EpochInput& input, Island island) {
  constexpr int kMostSharers = 16;
  IslandState<Genome> state;
  if (!input.state.empty()) {
    SKERRY_ASSIGN_OR_RETURN(state, Unpack<IslandState<Genome>>(input.state));
  }
  Population<Genome> immigrants;
  for (const std::string_view bytes : input.immigrants) {
    SKERRY_ASSIGN_OR_RETURN(auto sent, Unpack<Population<Genome>>(bytes));
    std::ranges::move(sent, std::back_inserter(immigrants));
  }
  // A neighbour's gain counts from its birth, not its arrival, so both islands stop in the same
  // epoch and neither is left to run alone.
  int newest_gain = std::numeric_limits<int>::max();  // Its age, in epochs.
  for (const Individual<Genome>& immigrant : immigrants) {
    if (rules.IsGain(immigrant, state.population)) {
      newest_gain = std::min(newest_gain, input.epoch - immigrant.origin.epoch);
    }
  }
  island.Settle(std::move(state.population), std::move(immigrants));

  const Population<Genome> before = island.population();
  const double share = rules.epoch_work / std::min(*settings.islands, kMostSharers);
  const double budget = (input.epoch + 1) * share - state.work;
  const bool breeds = island.work() < budget;
  bool hopeful = true;
  while (hopeful && island.work() < budget && !TaskOverdue()) hopeful = island.Breed();

  state.population = island.population();
  state.work += island.work();
  if (breeds) {
    const auto gains = [&](const auto& child) { return rules.IsGain(child, before); };
    state.idle_epochs = std::ranges::any_of(state.population, gains) ? 0 : state.idle_epochs + 1;
  }
  state.idle_epochs = std::min(state.idle_epochs, newest_gain);
  return EpochOutput{Pack(state), Pack(Emigrants(state.population, input.epoch)),
                     !hopeful || state.idle_epochs >= rules.patience, island.Report()};
}

// The individuals of all the islands that have a state, by rising score. There is at least one.
template <class Genome>
absl::StatusOr<Population<Genome>> GatherIslands(std::span<const std::string_view> states) {
  Population<Genome> all;
  for (const std::string_view bytes : states) {
    if (bytes.empty()) continue;
    SKERRY_ASSIGN_OR_RETURN(auto state, Unpack<IslandState<Genome>>(bytes));
    std::ranges::move(state.population, std::back_inserter(all));
  }
  if (all.empty())
    return absl::DataLossError("The islands have left no fit. Submit the job again.");
  std::ranges::stable_sort(all, {}, &Individual<Genome>::score);
  return all;
}

}  // namespace skerry
