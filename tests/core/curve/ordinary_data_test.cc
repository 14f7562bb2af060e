// Uneven density, few points, and what the curve does between them.
#include <gmock/gmock.h>

#include "core/cloud/sparse_stretches.h"
#include "core/curve/polyline.h"
#include "tests/core/curve/fitting.h"

namespace skerry::curve_tests {
namespace {

using shapes::Shuffled;
using shapes::Trace;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Settings Within(double tolerance) {
  Settings settings = Quick();
  settings.tolerance = tolerance;
  return settings;
}

// 100 points along a wave, and 20,000 more on a stretch of this `share` of it.
Points Lingering(double share) {
  static constexpr int kCrowd = 20'000;
  return shapes::Draw(100 + kCrowd, 0.002, 1, [share](int row, Rng&) {
    const double crowded = std::clamp(row - 30, 0, kCrowd);
    return shapes::Wave(share * crowded / kCrowd + (1 - share) * (row - crowded) / 100);
  });
}

TEST(UnevenDensityTest, FollowsTheWholeWayOfATrackerThatLingersOrStops) {
  const Points truth = Trace([](double t) { return shapes::Wave(0.98 * t); }, 200);
  for (const double share : {0.05, 0.0}) {
    for (const Points& cloud : {Lingering(share), Shuffled(Lingering(share))}) {
      const Fitted fit(cloud);
      EXPECT_LT(fit.ErrorsOf(truth).max, 0.008) << share;
      EXPECT_NEAR(Length(fit.curve), 1.45, 0.05) << share;
      EXPECT_LT(fit.result.outliers.size(), 5) << share;
      EXPECT_THAT(fit.result.remarks.notices, IsEmpty()) << share;
    }
  }
}

TEST(UnevenDensityTest, NeitherClutterNorTheFringeOfNoiseIsASparseStretch) {
  for (const int clutter : {0, 10, 100, 3000}) {
    for (const double noise : {0.001, 0.02}) {
      Points cloud = Trace(shapes::Wave, 30'000, noise);
      if (clutter > 0) cloud = shapes::Joined(cloud, shapes::Clutter(2, clutter, -0.4, 1.1));
      EXPECT_THAT(ThinCrowdedStretches({cloud, FitFrame(cloud, false)}), IsEmpty()) << clutter;
    }
  }
}

TEST(UnevenDensityTest, AFarFirstPointIsStrayOnlyIfItIsOffTheWay) {
  const auto bow = [](double t) { return Place{t, 0.3 * t * t}; };
  const Points rest = Trace([&](double t) { return bow(0.2 + t); }, 300, 0.001);
  const Points on_the_way = shapes::Joined(Points(2, bow(0)), rest);
  for (const Points& cloud : {on_the_way, Shuffled(on_the_way)}) {
    const Fitted fit(cloud);
    EXPECT_THAT(fit.result.outliers, IsEmpty());
    EXPECT_LT(fit.ErrorsOf(cloud).max, 0.005);
  }
  EXPECT_THAT(Fitted(shapes::Joined(Points(2, {0.25, 0.3}), rest)).result.outliers, ElementsAre(0));
}

TEST(FewPointsTest, LandmarksNearALineAreVisitedOnce) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    double low = INFINITY;
    double high = 0;
    const Points rows = shapes::Draw(5 + seed % 4, 1, seed, [&](int, Rng& rng) {
      const double x = rng.Uniform(0, 100);
      low = std::min(low, x);
      high = std::max(high, x);
      return Place{x, 0, 0};
    });
    const Fitted fit(rows);
    EXPECT_FALSE(fit.curve.closed()) << "seed " << seed;
    EXPECT_LT(Length(fit.curve), high - low + 2.5 * rows.size()) << "seed " << seed;
  }
}

TEST(FewPointsTest, APolygonsVerticesKeepTheirOrderAndClose) {
  const Points rows(2, {0, 0, 12, 0, 12, 8, 7, 8, 7, 3, 5, 3, 5, 8, 0, 8, 0, 0});
  Settings settings = Within(0.005);
  const Fitted smooth(rows, settings);
  EXPECT_TRUE(smooth.curve.closed());
  EXPECT_LE(smooth.curve.size(), 8);
  EXPECT_NEAR(Length(smooth.curve), 54, 4);
  EXPECT_THAT(smooth.result.remarks.notices, ElementsAre(HasSubstr("--degree 1")));
  settings.degree = 1;
  const Fitted polygon(rows, settings);
  EXPECT_EQ(polygon.curve.size(), 8);
  EXPECT_NEAR(Length(polygon.curve), 50, 0.05);
}

TEST(FewPointsTest, ALoopGetsNoCornersThatThePointsDoNotShow) {
  Settings settings;
  settings.closure = Closure::kClosed;
  const Points rows(2, {5.4, 3, 5, 3.6, 4, 3.1, 3, 2, 2, 2.5, 1, 2, 0, 2.1});
  const Fitted fit(rows, settings);
  EXPECT_THAT(fit.Corners(), IsEmpty());
  EXPECT_LT(fit.ErrorsOf(rows).max, 1e-6);
}

TEST(FewPointsTest, AnOrderedNoisyLoopCloses) {
  const auto lobes = [](double t) {
    const double radius = 1 + 0.25 * std::cos(3 * kTurn * t);
    return Place{radius * std::cos(kTurn * t), radius * std::sin(kTurn * t)};
  };
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    EXPECT_TRUE(Fitted(Trace(lobes, 120, 0.015, seed)).curve.closed()) << "seed " << seed;
  }
}

// A symmetric section from its tail over the nose and back, printed to four decimals. `tail` is
// half the thickness there.
Points PrintedSection(int count, double tail) {
  return shapes::Draw(count, 0, 1, [=](int row, Rng&) {
    const double x = (1 + std::cos(kTurn * row / (count - 1))) / 2;
    const double half = 0.16 * std::sqrt(x) * (1 - x) + tail * x;
    return Place{std::round(1e4 * x) / 1e4,
                 std::round(2 * row < count ? 1e4 * half : -1e4 * half) / 1e4};
  });
}

TEST(BetweenThePointsTest, AConvexSectionStaysConvexAndEndsAtItsTail) {
  for (const double tail : {0.0, 0.0013}) {
    for (const int count : {25, 121}) {
      for (const Settings& settings : {Within(1e-4), Quick()}) {
        const Fitted fit(PrintedSection(count, tail), settings);
        const Points line = curve_fit::WithoutRepeats(Polyline(fit.curve, 40), false);
        double farthest = 0;
        for (int i = 0; i < line.size(); ++i) farthest = std::max(farthest, line[i][0]);
        EXPECT_NEAR(farthest, 1, settings.tolerance ? 1.01e-4 : 4e-4) << tail << ", " << count;
        EXPECT_EQ(curve_fit::CountInflections(line, false, 0.05), 0) << tail << ", " << count;
        EXPECT_EQ(fit.curve.closed(), tail == 0) << count;
      }
    }
  }
}

TEST(BetweenThePointsTest, NoMemberIsLargerThanTheInterpolant) {
  for (int degree = 1; degree <= 5; ++degree) {
    for (const bool loop : {false, true}) {
      Settings settings = Within(1e-7);
      settings.degree = degree;
      const Points rows = Trace(loop ? shapes::Circle : shapes::Wave, 40, 0.004);
      const Fitted fit(rows, settings);
      EXPECT_LE(fit.ErrorsOf(rows).max, 1e-7) << degree << ", " << loop;
      for (const Member& member : fit.result.front) EXPECT_LE(member.curves[0].size(), 40);
    }
  }
}

}  // namespace
}  // namespace skerry::curve_tests
