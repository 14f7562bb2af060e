#include "core/evolve/selection.h"

#include <gmock/gmock.h>

#include <array>
#include <set>

#include "core/evolve/deciders.h"
#include "core/evolve/hypervolume.h"
#include "core/evolve/topology.h"

namespace skerry {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAre;

TEST(SelectionTest, SortsIntoFronts) {
  EXPECT_THAT(NonDominatedFronts(Points(2, {2, 2, 1, 3, 3, 3, 2, 2, 2, 3})),
              ElementsAre(ElementsAre(0, 1, 3), ElementsAre(4), ElementsAre(2)));
  EXPECT_THAT(NonDominatedFronts(Points(2)), IsEmpty());
}

TEST(SelectionTest, Nsga2KeepsTheEndsAndThenTheLoneliest) {
  const Points rows(2, {0, 10, 1, 9, 1.1, 8.9, 5, 5, 10, 0, 11, 11});
  EXPECT_THAT(SelectNsga2(rows, 3), ElementsAre(0, 4, 3));
  EXPECT_THAT(SelectNsga2(rows, 9), ElementsAre(0, 4, 3, 2, 1, 5));
}

TEST(SelectionTest, Nsga3KeepsOneRowForEachDirectionWhateverTheUnits) {
  Points rows(3, {1, 0, 0, 0, 1, 0, 0, 0, 1, .5, .5, 0, .5, 0, .5, 0, .5, .5});
  Rng rng({1});
  for (int i = 0; i < 30; ++i) {
    const double x = rng.Uniform(0.6, 0.9);
    rows.Append(std::array{x, (1 - x) / 2, (1 - x) / 2}.data());
  }
  for (int row = 0; row < rows.size(); ++row) rows[row][1] = 7 + 1000 * rows[row][1];
  EXPECT_THAT(SelectSurvivors(rows, 6, rng), UnorderedElementsAre(0, 1, 2, 3, 4, 5));
}

TEST(SelectionTest, TiesAndInfinitiesStillGiveDistinctRows) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Rng rng({seed});
    Points rows(1 + rng.Below(5), 1 + rng.Below(30));
    for (double& x : rows.coordinates()) x = std::log(rng.Below(4));
    const int count = rng.Below(35);
    const std::vector<int> chosen = SelectSurvivors(rows, count, rng);
    EXPECT_EQ(std::set(chosen.begin(), chosen.end()).size(), std::min(count, rows.size())) << seed;
    EXPECT_LT(PickKnee(rows), rows.size());
  }
}

TEST(HypervolumeTest, MatchesHandWorkedValues) {
  const Points stairs(2, {1, 3, 2, 2, 3, 0, 2.5, 2.5, 5, -1});
  EXPECT_DOUBLE_EQ(Hypervolume(stairs, std::array{4.0, 4.0}), 7);
  EXPECT_THAT(HypervolumeContributions(stairs, std::array{4.0, 4.0}),
              ElementsAre(DoubleEq(1), DoubleEq(0.75), DoubleEq(2), 0, 0));
  EXPECT_DOUBLE_EQ(Hypervolume(Points(3, {0, 1, 1, 1, 0, 1, 1, 1, 0}), std::array{2., 2., 2.}), 4);
}

TEST(HypervolumeTest, ExtendsAChoiceByTheKneeBeforeTheEnds) {
  const Points rows(2, {0, 10, 1, 1, 10, 0, 5, 5, 1.00001, 0.99999});
  EXPECT_THAT(ExtendByHypervolume(rows, {2}, 2), ElementsAre(2, testing::AnyOf(1, 4)));
  // Neither a dominated row nor a near twin is worth a place.
  EXPECT_THAT(ExtendByHypervolume(rows, {1}, 5), testing::UnorderedElementsAre(0, 1, 2));
}

TEST(DeciderTest, EachPicksItsOwnRow) {
  const Points front(2, {0, 1000, 0.1, 300, 0.15, 270, 0.5, 50, 1, 0});
  EXPECT_EQ(PickKnee(front), 1);
  EXPECT_EQ(PickHypervolume(front), 3);
  EXPECT_EQ(PickWeighted(front, std::array{1.0, 0.0}), 0);
  EXPECT_EQ(PickWeighted(front, std::array{0.01, 1.0}), 4);
  EXPECT_EQ(PickKnee(Points(3, {1, 0, 0, 0, 1, 0, .2, .2, .2, 0, 0, 1})), 2);
  EXPECT_EQ(PickHypervolume(Points(2, {3, 4})), 0);
}

TEST(TopologyTest, NamesEachIslandsSources) {
  EXPECT_THAT(MigrationSources(Topology::kRing, 5)[0], ElementsAre(1, 4));
  EXPECT_THAT(MigrationSources(Topology::kRing, 2)[0], ElementsAre(1));
  EXPECT_THAT(MigrationSources(Topology::kTorus, 12)[4], ElementsAre(0, 5, 7, 8));
  EXPECT_THAT(MigrationSources(Topology::kFull, 4)[2], ElementsAre(0, 1, 3));
  EXPECT_THAT(MigrationSources(Topology::kNone, 2), ElementsAre(IsEmpty(), IsEmpty()));
  EXPECT_THAT(MigrationSources(Topology::kTorus, 1), ElementsAre(IsEmpty()));
}

}  // namespace
}  // namespace skerry
