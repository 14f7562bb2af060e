// The right curve comes out of each kind of cloud, with no options.
#include <array>

#include "tests/core/curve/fitting.h"

namespace skerry::curve_tests {
namespace {

using shapes::Shuffled;
using shapes::Trace;

// The fit to a shuffled noisy cloud is near the truth and as long as it: it has taken every strand
// once. Having no corner, it has gone straight through each crossing.
template <class Function>
void ExpectThreaded(Function shape, int count, double noise, bool closed) {
  const Points truth = Trace(shape, 2000);
  double length = 0;
  for (int i = 1; i < truth.size(); ++i) {
    length += std::sqrt(SquaredDistance(truth[i - 1], truth[i], truth.dimension()));
  }
  const Fitted fit(Shuffled(Trace(shape, count, noise)));
  EXPECT_EQ(fit.curve.closed(), closed);
  EXPECT_LT(fit.ErrorsOf(truth).rms, 0.3 * noise * std::sqrt(truth.dimension()));
  EXPECT_NEAR(Length(fit.curve), length, 0.03 * length);
  EXPECT_TRUE(fit.Corners().empty());
}

TEST(CurveShapesTest, GoesStraightThroughACrossing) { ExpectThreaded(Eight, 600, 0.015, true); }

TEST(CurveShapesTest, ThreadsAChainOfLoops) {
  const auto loops = [](double t) {
    return Place{3 * kTurn * t - 2.5 * std::sin(3 * kTurn * t), 2.5 * std::cos(3 * kTurn * t)};
  };
  ExpectThreaded(loops, 1500, 0.08, false);
}

TEST(CurveShapesTest, KeepsTheTurnsOfATightSpiralApart) {
  const auto spiral = [](double t) {
    return Place{(0.2 + t) * std::cos(5 * kTurn * t), (0.2 + t) * std::sin(5 * kTurn * t)};
  };
  ExpectThreaded(spiral, 2000, 0.02, false);
}

TEST(CurveShapesTest, FollowsAHelix) { ExpectThreaded(shapes::Helix, 800, 0.03, false); }

TEST(CurveShapesTest, FitsInSixtyFourDimensions) {
  const auto waves = [](double t) {
    Place place(64);
    for (int k = 0; k < 64; ++k) place[k] = std::sin((1 + 0.15 * k) * t + k);
    return place;
  };
  ExpectThreaded(waves, 400, 0.01, false);
}

TEST(CurveShapesTest, LeavesARingWithABreakOpen) {
  ExpectThreaded([](double t) { return shapes::Circle(0.93 * t); }, 500, 0.015, false);
}

TEST(CurveShapesTest, SetsClutterAsideAndDoesNotRunOnIntoIt) {
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    const Points wave = Trace(shapes::Wave, 600, 0.008, seed);
    const Fitted fit(Shuffled(shapes::Joined(wave, shapes::Clutter(2, 150, -0.4, 1.1, seed))));
    EXPECT_NEAR(fit.result.outliers.size(), 145, 10) << "seed " << seed;
    EXPECT_LT(fit.ErrorsOf(Trace(shapes::Wave, 200)).rms, 0.003) << "seed " << seed;
    EXPECT_NEAR(Length(fit.curve), 1.464, 0.05) << "seed " << seed;
  }
}

TEST(CurveShapesTest, MakesTheCornersOfASquareMultipleKnots) {
  Settings settings;
  const Points square = Trace(Box, 160);
  for (settings.seed = 1; settings.seed <= 4; ++settings.seed) {
    SCOPED_TRACE(settings.seed);
    const Fitted fit(Shuffled(square), settings);
    EXPECT_TRUE(fit.curve.closed());
    EXPECT_EQ(fit.Corners().size(), 4);
    EXPECT_TRUE(fit.result.outliers.empty());
    EXPECT_LT(fit.ErrorsOf(square).max, 1e-3);
  }
}

TEST(CurveShapesTest, PutsALoopsCornerAtItsSeam) {
  Settings settings;
  settings.tolerance = 2e-4;
  const Fitted fit(Trace(Teardrop, 120), settings);
  ASSERT_TRUE(fit.curve.closed());
  ASSERT_EQ(fit.Corners(), std::vector<double>{0});
  std::array<double, 2> seam{};
  Evaluate(fit.curve, 0, seam.data());
  EXPECT_LT(std::hypot(seam[0], seam[1]), 2e-3);
}

TEST(CurveShapesTest, FollowsRowsThatTurnBackOverTheSameGround) {
  const auto there_and_back = [](double t) { return shapes::Wave(1 - std::abs(1.6 * t - 1)); };
  const Fitted fit(Trace(there_and_back, 300, 0.002));
  EXPECT_FALSE(fit.curve.closed());
  EXPECT_NEAR(Length(fit.curve), 1.464 + 0.9, 0.08);
}

TEST(CurveShapesTest, IsNotTangledByRowsThatStandStill) {
  const auto pause = [](double t) {
    return shapes::Wave(1.5 * (t - std::clamp(t - 0.3, 0.0, 1.0 / 3)));
  };
  const Fitted fit(Trace(pause, 450, 0.003));
  EXPECT_LE(fit.curve.size(), 10);
  EXPECT_NEAR(Length(fit.curve), 1.464, 0.05);
}

TEST(CurveShapesTest, SetsSpikesInOrderedRowsAside) {
  Points rows = Trace(shapes::Wave, 300, 0.003);
  for (const int row : {20, 100, 101, 250}) rows[row][1] += 0.3;
  EXPECT_EQ(Fitted(rows).result.outliers, (std::vector{20, 100, 101, 250}));
}

TEST(CurveShapesTest, KeepsTheTopOfASteepPeak) {
  const auto peak = [](double t) { return Place{t, std::exp(-Square((t - 0.604) / 0.05))}; };
  const Points rows = Trace(peak, 50, 0.002);
  const Fitted fit(rows);
  EXPECT_TRUE(fit.result.outliers.empty());
  EXPECT_LT(fit.ErrorsOf(rows).max, 0.01);
}

TEST(CurveShapesTest, IsNotMisledByRowsSortedAlongAnAxis) {
  const Points ring = Trace(shapes::Circle, 80);
  std::vector<double> x(ring.size());
  for (int row = 0; row < ring.size(); ++row) x[row] = ring[row][0];
  EXPECT_NEAR(Length(Fitted(ring.Rows(SortedIndices(x))).curve), kTurn, 0.01);
}

TEST(CurveShapesTest, PassesThroughAHandfulOfPoints) {
  for (int count = 2; count <= 7; ++count) {
    const Points points = Trace([](double t) { return shapes::Circle(t / 2); }, count);
    const Fitted fit(points);
    EXPECT_FALSE(fit.curve.closed()) << count;
    EXPECT_EQ(fit.curve.knots.degree(), std::min(3, count - 1));
    EXPECT_EQ(fit.result.remarks.notices.empty(), count > 3) << count;
    EXPECT_LT(fit.ErrorsOf(points).max, 1e-3) << count;
  }
}

TEST(CurveShapesTest, GivesCollinearPointsOneStraightMember) {
  const Fitted fit(Shuffled(Trace([](double t) { return Place{3 * t, 4 * t, 0}; }, 50)));
  EXPECT_EQ(fit.result.front.size(), 1);
  EXPECT_NEAR(Length(fit.curve), 4.9, 1e-6);
}

}  // namespace
}  // namespace skerry::curve_tests
