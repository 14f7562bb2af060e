#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "core/cloud/neighbours.h"
#include "core/engine/tasks.h"
#include "core/fair/runs.h"
#include "core/fair/smoother.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"

namespace skerry::fairing {
namespace {

using enum Objective;
using shapes::Circle;
using shapes::Place;
using shapes::Trace;
using shapes::Wave;

Settings Fairing(const char* method = "memetic") {
  Settings settings;
  settings.verb = Verb::kFair;
  settings.method = method;
  return settings;
}

Member Recommended(const Settings& settings, const Points& points) {
  const Result result = RunJob(settings, points).value();
  return result.front[result.recommended];
}

// The RMS distance from the points to the curve.
double OffCurve(const Points& points, Place (*curve)(double)) {
  const Points truth = Trace([&](double t) { return curve(1.04 * t - 0.02); }, 40'000);
  const NeighbourIndex index(truth);
  double sum = 0;
  for (int i = 0; i < points.size(); ++i) sum += index.Nearest(points[i]).squared_distance;
  return std::sqrt(sum / points.size());
}

// The square with corners at (+-1, +-1).
Place Box(double t) {
  const Place round = Circle(t);
  const double reach = std::max(std::abs(round[0]), std::abs(round[1]));
  return {round[0] / reach, round[1] / reach};
}

TEST(SmootherTest, ResidualsAndFreedomMatchTheSmootherMatrix) {
  constexpr int kCount = 24;
  for (const bool closed : {false, true}) {
    Track track;
    track.closed = closed;
    track.tangents = Points(2, kCount);
    track.weights = shapes::Clutter(1, kCount, 0.5, 2, 1).coordinates();
    track.gaps = shapes::Clutter(1, kCount, 0.01, 0.1, 2).coordinates();
    track.give = shapes::Clutter(1, kCount, 1e5, 1e6, 3).coordinates();
    track.corners.resize(kCount);
    std::vector<Points> columns;  // Smoothing is linear, so unit impulses give its matrix.
    double trace = 0;
    for (int i = 0; i < kCount; ++i) {
      track.points = Points(2, kCount);
      track.points[i][0] = 1;
      trace += columns.emplace_back(Smooth(track, 2).points)[i][0];
    }
    EXPECT_NEAR(Smooth(track, 2).freedom, trace, 1e-3);
    for (int i = 0; i < kCount; ++i) {
      for (int j = 0; j < i; ++j) {
        EXPECT_NEAR(track.weights[i] * columns[j][i][0], track.weights[j] * columns[i][j][0], 1e-4);
      }
    }
  }
}

TEST(DiscreteStrainTest, MatchesACircleAndALine) {
  EXPECT_NEAR(DiscreteStrain(shapes::Moved(Trace(Circle, 500), 4, 0), true), shapes::kTurn / 4,
              1e-4);
  EXPECT_EQ(DiscreteStrain(Points(2, {0, 0, 1, 0, 1, 0, 5, 0}), false), 0);
}

TEST(FairTest, RemovesTheNoiseAndNoMore) {
  const double true_strain = DiscreteStrain(Trace(Wave, 1000), false);
  for (uint64_t seed = 1; seed <= 8; ++seed) {
    const int count = seed % 2 == 0 ? 100 : 3000;  // The second has noise of six spacings.
    const Result result = RunJob(Fairing(), Trace(Wave, count, 0.003, seed)).value();
    const Member& member = result.front[result.recommended];
    EXPECT_GE(result.front.size(), 5);
    EXPECT_LT(OffCurve(member.points, Wave), count == 100 ? 0.0018 : 0.0005) << seed;
    EXPECT_NEAR(member.metrics.at(kStrain) / true_strain, 1, 0.1) << seed;
    EXPECT_LT(member.metrics.at(kError), 0.0045) << seed;
  }
}

TEST(FairTest, LeavesExactPointsAloneHoweverTheyAreSpaced) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    std::vector<double> steps = shapes::Clutter(1, 100, 0, 1, seed).coordinates();
    std::ranges::sort(steps);
    const Points points = shapes::Draw(100, 0, 1, [&](int i, Rng&) { return Wave(steps[i]); });
    EXPECT_LT(Recommended(Fairing(), points).metrics.at(kMaxError), 1e-5) << seed;
  }
}

TEST(FairTest, ALoopKeepsItsSizeAndHasNoSeam) {
  Points points = Trace(Circle, 400, 0.02);
  points.Append(Place(points[0], points[1]).data());
  const Member member = Recommended(Fairing(), points);
  double radius = 0;
  for (int i = 0; i < 400; ++i) {
    radius += std::hypot(member.points[i][0], member.points[i][1]) / 400;
  }
  EXPECT_NEAR(radius, 1, 0.003);
  EXPECT_NEAR(member.metrics.at(kStrain), shapes::kTurn, 0.05);
  EXPECT_EQ(SquaredDistance(member.points[0], member.points[400], 2), 0);
}

TEST(FairTest, KeepsCorners) {
  const Result result = RunJob(Fairing(), Trace(Box, 400, 0.01)).value();
  EXPECT_THAT(result.remarks.decisions,
              testing::Contains(testing::Pair("corners", testing::StartsWith("4 "))));
  const Points& faired = result.front[result.recommended].points;
  EXPECT_LT(OffCurve(faired, Box), 0.003);
  EXPECT_LT(NeighbourIndex(faired).Nearest(Place{1, 1}.data()).squared_distance, Square(0.03));
}

TEST(FairTest, KeepsTheTipOfAPathThatTurnsBack) {
  const auto there_and_back = [](double t) { return Wave(t < 0.7 ? t : 1.4 - t); };
  EXPECT_LT(Recommended(Fairing(), Trace(there_and_back, 300, 0.002)).metrics.at(kMaxError), 0.009);
}

TEST(FairTest, DrawsInASpikeUnlessToldToKeepIt) {
  Points points = Trace(Wave, 200, 0.001);
  points[50][1] += 0.1;
  Settings settings = Fairing();
  EXPECT_NEAR(Recommended(settings, points).points[50][1], 0.25, 0.001);
  settings.keep_outliers = true;
  EXPECT_GT(Recommended(settings, points).points[50][1], 0.252);
}

TEST(FairTest, EveryMemberKeepsTheToleranceAndTheEnds) {
  const Points points = shapes::Moved(Trace(Wave, 120, 0.004), 70, 1e5);
  for (const char* method : {"memetic", "genetic"}) {
    Settings settings = Fairing(method);
    settings.tolerance = 0.5;
    settings.fix_ends = true;
    const Result result = RunJob(settings, points).value();
    for (const Member& member : result.front) {
      for (int i = 0; i < 120; ++i) {
        EXPECT_LE(SquaredDistance(member.points[i], points[i], 2), i % 119 == 0 ? 0 : 0.25);
      }
    }
    EXPECT_LT(result.front[result.recommended].metrics.at(kStrain),
              DiscreteStrain(points, false) / 8);
  }
}

TEST(FairTest, AnySequenceComesBackWhole) {
  for (uint64_t seed = 0; seed < 120; ++seed) {
    Rng rng({seed});
    const int dimension = 2 + rng.Below(3);
    // Small whole numbers make repeats, reversals and straight runs.
    Points points = shapes::Clutter(dimension, 2 + rng.Below(30), 0, 2 + rng.Below(3), seed);
    for (double& x : points.coordinates()) x = seed % 3 == 0 ? x : std::floor(x);
    points[0][0] = -1;
    Settings settings = Fairing(seed % 4 == 0 ? "genetic" : "memetic");
    if (seed % 4 == 0) settings.parameters["generations"] = "5";
    if (seed % 5 == 0 && points.size() > 9) settings.closure = Closure::kClosed;
    const absl::StatusOr<Result> result = RunJob(settings, points);
    ASSERT_TRUE(result.ok()) << seed << ": " << result.status();
    EXPECT_EQ(result->front[result->recommended].points.size(), points.size()) << seed;
    EXPECT_LT(result->front[result->recommended].metrics.at(kMaxError), 8) << seed;
  }
}

TEST(RunsTest, FeaturesAreTheCrestsAndTheInflection) {
  const std::vector<int> features = FeaturePoints(Trace(Wave, 200), 3);
  for (const int feature : features) EXPECT_LE((feature + 1) % 50, 2) << feature;
  EXPECT_THAT(features, testing::IsSupersetOf({50, 100, 150}));
}

TEST(RunsTest, AreShortAndJoinToTheWhole) {
  for (const bool closed : {false, true}) {
    for (const int count : {3, 40, 193, 2000}) {
      const Sequence sequence{Trace(closed ? Circle : Wave, count, 1e-4), {}, closed};
      const std::vector<fairing::Run> runs = SplitIntoRuns(sequence);
      std::vector<Points> parts;
      for (const fairing::Run run : runs) {
        EXPECT_LE(parts.emplace_back(PointsOfRun(sequence.points, run)).size(), kLongestRun);
      }
      EXPECT_EQ(JoinRuns(sequence, runs, parts), sequence.points) << count;
    }
  }
}

TEST(GeneticTest, FairsRunsAsSeparateTasksAndJoinsThemSmoothly) {
  const Points points = Trace(Wave, 120, 0.002);
  std::vector<std::vector<EpochReport>> history;
  const Result result = RunJob(Fairing("genetic"), points, {.history = &history}).value();
  EXPECT_GE(history.size(), 3);
  EXPECT_LT(OffCurve(result.front[0].points, Wave), 0.0014);
  EXPECT_LT(result.front[0].metrics.at(kStrain), 1.5 * DiscreteStrain(Trace(Wave, 120), false));
  EXPECT_TRUE(result.front == RunJob(Fairing("genetic"), points, {.threads = 2}).value().front);
}

TEST(GeneticTest, RefusesAnUnsplitRunThatWouldNotFitInMemory) {
  const Points points = shapes::Clutter(64, 21'000, 0, 1);
  Settings settings = Fairing("genetic");
  settings.parameters["split"] = "no";
  EXPECT_THAT(RunPlan(settings, points).status().ToString(),
              testing::HasSubstr("100 chromosomes of 21000 points are past the limit of 2 GiB"));
  settings.parameters["population"] = "99";
  EXPECT_TRUE(RunPlan(settings, points).ok());
}

}  // namespace
}  // namespace skerry::fairing
