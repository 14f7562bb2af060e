#include "core/surface/size_front.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace skerry {
namespace {

// Its objectives are in the order of SizeFirst. A control point costs as much as 1% of the error.
SurfaceIndividual NetOf(int size, double error) {
  SurfaceIndividual one;
  one.genome.patch.surface.control = Points(3, size);
  one.genome.patch.surface.u = KnotVector::Even(3, 4, false);
  one.objectives = {std::log(size), std::log(error)};
  one.score = std::log(error) + 0.01 * size;
  return one;
}

Settings SizeFirst() {
  Settings settings;
  settings.objectives = {Objective::kSize, Objective::kError};
  return settings;
}

Population<SurfaceGenome> TrimmedNets() {
  Population<SurfaceGenome> nets = {NetOf(16, 50), NetOf(24, 20), NetOf(36, 5),    NetOf(40, 6),
                                    NetOf(60, 2),  NetOf(80, 1),  NetOf(120, 0.9), NetOf(200, 0.8)};
  TrimToSizeFront(SizeFirst(), nets);
  return nets;
}

TEST(SizeFrontTest, RunsFromTheLastRoughNetToTwiceTheBest) {
  std::vector<int> sizes;
  for (const auto& one : TrimmedNets()) sizes.push_back(one.genome.patch.surface.size());
  EXPECT_THAT(sizes, testing::ElementsAre(80, 120, 60, 36, 24));
  EXPECT_DOUBLE_EQ(SizeAlongFront(SizeFirst(), TrimmedNets(), 0), 24);
  EXPECT_DOUBLE_EQ(SizeAlongFront(SizeFirst(), TrimmedNets(), 1), 104);
}

TEST(SizeFrontTest, FindsTheNetsOnEitherSideOfASize) {
  const Population<SurfaceGenome> nets = TrimmedNets();
  EXPECT_EQ(BestWithin(SizeFirst(), nets, 60), 2);
  EXPECT_EQ(NextAbove(SizeFirst(), nets, 60), 0);
  EXPECT_EQ(BestWithin(SizeFirst(), nets, 23), std::nullopt);
  EXPECT_EQ(NextAbove(SizeFirst(), nets, 120), std::nullopt);
}

}  // namespace
}  // namespace skerry
