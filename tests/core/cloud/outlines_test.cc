// Groups among the outlines of a drawing.
#include <gtest/gtest.h>

#include <algorithm>

#include "core/cloud/groups.h"
#include "core/cloud/row_runs.h"
#include "tests/support/shapes.h"

namespace skerry::shapes {
namespace {

Points Ring(double x, double y, double radius, int count, double noise = 0, uint64_t seed = 1) {
  const auto place = [&](double t) {
    return Place{x + radius * Circle(t)[0], y + radius * Circle(t)[1]};
  };
  return Trace(place, count, noise, seed);
}

std::vector<int> ByRowRuns(const Points& rows) { return GroupByRowRuns(rows, FindGroups(rows, 0)); }

// `first` labels of 0, then `second` of 1.
std::vector<int> TwoLabels(int first, int second) {
  std::vector<int> labels(first, 0);
  labels.resize(first + second, 1);
  return labels;
}

TEST(OutlinesTest, AWashersRingsAreTwoGroupsFourStepsApart) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    const Points washer = Joined(Ring(0, 0, 10, 251, 0.03, seed), Ring(0, 0, 9, 226, 0.03, seed));
    EXPECT_EQ(FindGroups(Shuffled(washer, seed), 0).Label(washer), TwoLabels(251, 226)) << seed;
  }
}

TEST(OutlinesTest, FindsThousandsOfHoles) {
  Points plate(2);
  for (int hole = 0; hole < 2500; ++hole) {
    const int row = hole / 50;
    plate = Joined(std::move(plate), Ring(3 * (hole % 50), 3 * row, 1, 20, 0.01, hole));
  }
  const Groups groups = FindGroups(Shuffled(plate), 0);
  EXPECT_EQ(groups.count, 2500);
  EXPECT_EQ(std::ranges::count(groups.labels, 2499), 20);
}

TEST(OutlinesTest, RandomStepsAndThickNoiseMakeNoGroups) {
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    for (const double noise : {0.0, 0.002, 0.03}) {
      const auto anywhere = [](int, Rng& rng) { return Wave(rng.Uniform()); };
      EXPECT_EQ(FindGroups(Draw(10'000, noise, seed, anywhere), 0).count, 1) << seed << noise;
    }
  }
}

TEST(OutlinesTest, PlacesMeasuredSeveralTimesAreNoGroups) {
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    const Points rows =
        Draw(320, 0.02, seed, [](int row, Rng&) { return Circle((row >> 3) / 39.0); });
    EXPECT_EQ(FindGroups(rows, 0).count, 1) << seed;
    EXPECT_TRUE(ByRowRuns(rows).empty()) << seed;
  }
}

TEST(OutlinesTest, JumpsInTheRowsPartOutlinesThatCrossOrNearlyTouch) {
  const Points ring = Ring(0, 0, 10, 250, 0.01);
  EXPECT_EQ(ByRowRuns(Joined(ring, Ring(8, 0, 9, 220, 0.01))), TwoLabels(250, 220));
  EXPECT_EQ(ByRowRuns(Joined(ring, Ring(0, 0, 9.6, 240, 0.01))), TwoLabels(250, 240));
  EXPECT_TRUE(ByRowRuns(Shuffled(Joined(ring, Ring(8, 0, 9, 220)))).empty());
}

TEST(OutlinesTest, ARepeatedVertexClosesAPolygon) {
  const Points rows(2, {0, 0, 90, 0, 90, 90, 0, 90, 0, 0, 10, 10, 80, 10, 40, 80, 10, 10});
  EXPECT_EQ(ByRowRuns(rows), TwoLabels(5, 4));
}

TEST(OutlinesTest, TwoPassesOrTwoHalvesOfOneCurveAreOneGroup) {
  const std::vector<int> one(200, 0);
  EXPECT_EQ(ByRowRuns(Joined(Trace(Wave, 100, 0.001, 1), Trace(Wave, 100, 0.001, 2))), one);
  const auto half = [](double side) {
    return Trace([side](double t) { return Circle(side * (t + 0.005) / 2); }, 100);
  };
  EXPECT_EQ(ByRowRuns(Joined(half(1), half(-1))), one);
}

}  // namespace
}  // namespace skerry::shapes
