#include "core/cloud/survey.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/cloud/groups.h"
#include "tests/support/shapes.h"

namespace skerry::shapes {
namespace {

// A wave whose middle has a twentieth of the points of its ends.
Points ThinInTheMiddle() {
  return Draw(1020, 0.001, 1, [](int i, Rng&) {
    if (i >= 1000) return Wave(0.3 + 0.4 * (i - 999.5) / 20);
    return Wave(0.3 * i / 500 + (i < 500 ? 0 : 0.4));
  });
}

TEST(PrincipalAxesTest, FindsTheSpreadFarFromTheOrigin) {
  const PrincipalAxes axes =
      FindPrincipalAxes(Points(2, {1e9, 2, 1e9, -2, 1e9 + 1, 0, 1e9 - 1, 0}));
  EXPECT_EQ(axes.centre, (Place{1e9, 0}));
  EXPECT_NEAR(axes.spread.values[0], 2, 1e-12);
  EXPECT_NEAR(axes.spread.values[1], 0.5, 1e-12);
  EXPECT_NEAR(std::abs(axes.spread.vectors[0][1]), 1, 1e-12);
}

TEST(CrowdedRowsTest, DropsClutterButNotAThinStretch) {
  const auto rows = CrowdedRows(Joined(Trace(Wave, 800, 0.005), Clutter(2, 200, -0.3, 1.1)));
  const auto on_curve = std::ranges::count_if(rows, [](int row) { return row < 800; });
  EXPECT_GE(on_curve, 795);
  EXPECT_LE(rows.size() - on_curve, 40);
  EXPECT_EQ(CrowdedRows(ThinInTheMiddle()).size(), 1020);
}

class DimensionTest : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Seeds, DimensionTest, testing::Range(1, 4));

TEST_P(DimensionTest, Curves) {
  const int seed = GetParam();
  EXPECT_EQ(IntrinsicDimension(Trace(Helix, 10, 0.01, seed)), 1) << "tiny";
  EXPECT_EQ(IntrinsicDimension(Trace(Helix, 50, 0.01, seed)), 1) << "sparse";
  EXPECT_EQ(IntrinsicDimension(Trace(Helix, 20'000, 0.08, seed)), 1) << "thick and dense";
  EXPECT_EQ(IntrinsicDimension(Joined(Trace(Helix, 800, 0.03, seed), Clutter(3, 200, -1, 3))), 1);
  Points flat(3);
  const Points wave = Trace(Wave, 2000, 0.015, seed);
  for (int row = 0; row < wave.size(); ++row) {
    flat.Append(Place{wave[row][0], wave[row][1], 5}.data());
  }
  EXPECT_EQ(IntrinsicDimension(flat), 1) << "noise within a plane";
}

TEST_P(DimensionTest, Sheets) {
  const int seed = GetParam();
  EXPECT_EQ(IntrinsicDimension(Scatter(Swell, 40, 0, seed)), 2) << "tiny";
  EXPECT_EQ(IntrinsicDimension(Scatter(Swell, 20'000, 0.02, seed)), 2) << "thick and dense";
  EXPECT_EQ(IntrinsicDimension(Joined(Scatter(Swell, 2000, 0.002, seed), Clutter(3, 500, -0.2, 1))),
            2);
  const auto strip = [](double u, double v) { return Swell(u, 0.06 * v); };
  EXPECT_EQ(IntrinsicDimension(Scatter(strip, 3000, 0.0005, seed)), 2) << "strip";
  const auto pipe = [](double u, double v) { return Place{15 * u, Circle(v)[0], Circle(v)[1]}; };
  EXPECT_EQ(IntrinsicDimension(Scatter(pipe, 3000, 0.005, seed)), 2) << "pipe";
  const auto channel = [](double u, double v) {
    const double across = 0.1 * std::pow(2 * v - 1, 3);
    return Place{u, across, 0.7 * std::abs(across)};
  };
  EXPECT_EQ(IntrinsicDimension(Scatter(channel, 3000, 0.0002, seed)), 2) << "meshed along a fold";
  for (const int lines : {5, 12, 40}) {
    const auto scan = [lines](double u, double v) {
      return Swell(std::floor(u * lines) / lines, v);
    };
    EXPECT_EQ(IntrinsicDimension(Scatter(scan, 4000, 0.0005, seed)), 2) << lines << " scan lines";
  }
}

TEST_P(DimensionTest, Volume) {
  EXPECT_EQ(IntrinsicDimension(Clutter(3, 2000, 0, 1, GetParam())), 3);
}

TEST(GroupsTest, SeparatesRingsThroughClutter) {
  const Points rings = Joined(Trace(Circle, 500, 0.02), Moved(Trace(Circle, 300, 0.02), 0.6, 2.4));
  const Groups groups = FindGroups(Joined(rings, Clutter(2, 200, -1.2, 3.2)), 0);
  ASSERT_EQ(groups.count, 2);
  const std::vector<int> labels = groups.Label(rings);
  for (int row = 0; row < rings.size(); ++row) EXPECT_EQ(labels[row], row < 500 ? 0 : 1);
}

TEST(GroupsTest, SeparatesRingsThatRunSideBySide) {
  const Points ring = Trace(Circle, 600, 0.005);
  EXPECT_EQ(FindGroups(Joined(ring, Moved(ring, 1.2, 0)), 0).count, 2);
}

TEST(GroupsTest, IsNotFooledByAGapOrByUnevenDensity) {
  const Points gapped = Trace([](double t) { return Wave(t < 0.5 ? t : t + 0.08); }, 800, 0.004);
  EXPECT_EQ(FindGroups(gapped, 0).count, 1);
  EXPECT_EQ(FindGroups(gapped, 2).count, 2);
  EXPECT_EQ(FindGroups(ThinInTheMiddle(), 0).count, 1);
}

TEST(GroupsTest, JoinsTheNearestToReachACount) {
  const Points ring = Trace(Circle, 200, 0.01);
  const Groups groups = FindGroups(Joined(Joined(ring, Moved(ring, 1, 3)), Moved(ring, 1, 9)), 2);
  EXPECT_EQ(groups.Label(Points(2, {0, 0, 3, 0, 9, 0})), (std::vector<int>{0, 0, 1}));
}

}  // namespace
}  // namespace skerry::shapes
