#include "core/job/island_epoch.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace skerry {
namespace {

using testing::ElementsAre;

// Each offspring costs `cost`, and has a score that is lower than the best by `gain`.
struct ToyIsland {
  Origin here;
  double cost = 1;
  double gain = 1;
  Population<int> individuals = {};
  int births = 0;

  void Settle(Population<int> natives, const Population<int>& immigrants) {
    individuals = natives.empty() ? Population<int>{{0, {0}, 0, here}} : std::move(natives);
    individuals.insert(individuals.end(), immigrants.begin(), immigrants.end());
    std::ranges::stable_sort(individuals, {}, &Individual<int>::score);
  }
  bool Breed() {
    const double score = individuals[0].score - gain;
    individuals.insert(individuals.begin(), {++births, {score}, score, here});
    return true;
  }
  const Population<int>& population() const { return individuals; }
  double work() const { return births * cost; }
  EpochReport Report() const { return {births, 0, 0, {}}; }
};

constexpr IslandRules kToyRules{
    .epoch_work = 32, .score_gain = 0.5, .objective_gain = 0.5, .patience = 2};

// The births in each epoch until the island stops, or for six.
std::vector<int> Births(int islands, double cost, double gain) {
  Settings settings;
  settings.islands = islands;
  std::vector<int> births;
  EpochOutput last;
  for (int epoch = 0; epoch < 6 && !last.stopped; ++epoch) {
    last = RunIslandEpoch<int>(settings, kToyRules, {0, epoch, last.state, {}},
                               ToyIsland{{0, epoch}, cost, gain})
               .value();
    births.push_back(static_cast<int>(last.report.evaluations));
  }
  return births;
}

// How many epochs two neighbours run, if only the first gains, and only in its first `fruitful`.
std::array<int, 2> EpochsOfNeighbours(int fruitful, double gain) {
  constexpr IslandRules kRules{
      .epoch_work = 2, .score_gain = 0.5, .objective_gain = 0.5, .patience = 3};
  Settings settings;
  settings.islands = 2;
  std::array<std::vector<EpochOutput>, 2> runs;
  for (int epoch = 0; epoch < 20; ++epoch) {
    for (const int island : {0, 1}) {
      std::vector<EpochOutput>& own = runs[island];
      const std::vector<EpochOutput>& other = runs[1 - island];
      if (epoch > 0 && own.back().stopped) continue;
      EpochInput input{island, epoch, {}, {}};
      if (epoch > 0) input.state = own.back().state;
      if (epoch > 1) {
        input.immigrants = {other[std::min<size_t>(epoch - 2, other.size() - 1)].emigrants};
      }
      const ToyIsland toy{{island, epoch}, 1, island == 0 && epoch < fruitful ? gain : 0};
      own.push_back(RunIslandEpoch<int>(settings, kRules, input, toy).value());
    }
  }
  return {static_cast<int>(runs[0].size()), static_cast<int>(runs[1].size())};
}

TEST(IslandEpochTest, UpToSixteenIslandsShareOneBudget) {
  EXPECT_EQ(Births(1, 1, 1)[0], 32);
  EXPECT_EQ(Births(4, 1, 1)[0], 8);
  EXPECT_EQ(Births(16, 1, 1)[0], 2);
  EXPECT_EQ(Births(64, 1, 1)[0], 2);
}

TEST(IslandEpochTest, WhatOneEpochOverspendsTheNextOnesLackAndAreNotIdleFor) {
  EXPECT_THAT(Births(4, 24, 1), ElementsAre(1, 0, 0, 1, 0, 0));
}

TEST(IslandEpochTest, IslandsStopWhenTheirOffspringGainTooLittle) {
  EXPECT_THAT(Births(16, 1, 0.1), ElementsAre(2, 2));
  EXPECT_THAT(EpochsOfNeighbours(20, 0.1), ElementsAre(3, 3));
}

TEST(IslandEpochTest, AnIdleIslandStopsInTheSameEpochAsANeighbourThatGains) {
  for (int fruitful = 0; fruitful < 10; ++fruitful) {
    EXPECT_THAT(EpochsOfNeighbours(fruitful, 1), ElementsAre(fruitful + 3, fruitful + 3));
  }
}

TEST(IslandEpochTest, TheBestAndTheYoungEmigrate) {
  const Population<int> population = {
      {10, {}, 0, {0, 0}}, {11, {}, 1, {0, 2}}, {12, {}, 2, {1, 3}}, {13, {}, 3, {0, 5}}};
  std::vector<int> genomes;
  for (const auto& emigrant : Emigrants(population, 5)) genomes.push_back(emigrant.genome);
  EXPECT_THAT(genomes, ElementsAre(10, 12, 13));
}

TEST(IslandEpochTest, GatheringPassesOverIslandsThatHaveNotBegun) {
  const Bytes first = Pack(IslandState<int>{{{1, {}, 5, {}}}});
  const Bytes second = Pack(IslandState<int>{{{2, {}, 3, {}}}});
  const auto all = GatherIslands<int>(std::array<std::string_view, 3>{first, "", second}).value();
  ASSERT_EQ(all.size(), 2);
  EXPECT_EQ(all[0].genome, 2);
  EXPECT_TRUE(absl::IsDataLoss(GatherIslands<int>(std::array<std::string_view, 1>{}).status()));
}

}  // namespace
}  // namespace skerry
