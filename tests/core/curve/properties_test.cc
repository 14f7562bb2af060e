// What holds for any cloud and any options.
#include <gmock/gmock.h>

#include <string>

#include "tests/core/curve/fitting.h"

namespace skerry::curve_tests {
namespace {

using testing::Contains;
using testing::HasSubstr;

// A smooth loop, or most of one, with a few random lobes.
auto RandomBlob(Rng& rng) {
  const double lobes = 2 + rng.Below(3);
  const double depth = rng.Uniform(0.05, 0.3);
  const double share = rng.Chance(0.5) ? 1 : rng.Uniform(0.4, 0.8);
  return [=](double t) {
    const double radius = 1 + depth * std::sin(lobes * kTurn * share * t);
    return Place{radius * std::cos(kTurn * share * t), radius * std::sin(kTurn * share * t)};
  };
}

Points Placed(Points points, double angle, double scale, double shift) {
  for (int row = 0; row < points.size(); ++row) {
    const double x = points[row][0];
    const double y = points[row][1];
    points[row][0] = scale * (x * std::cos(angle) - y * std::sin(angle) + shift);
    points[row][1] = scale * (x * std::sin(angle) + y * std::cos(angle) - shift);
  }
  return points;
}

TEST(CurvePropertiesTest, TheFitMovesTurnsAndScalesWithTheCloud) {
  constexpr double kNoise = 0.01;
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    Rng rng({seed});
    const Points cloud = shapes::Shuffled(shapes::Trace(RandomBlob(rng), 400, kNoise, seed));
    const double angle = rng.Uniform(0, kTurn);
    const double scale = std::pow(1e6, seed - 2.5);
    const Fitted plain(cloud);
    const Fitted placed(Placed(cloud, angle, scale, 1e4));
    EXPECT_EQ(placed.curve.closed(), plain.curve.closed()) << "seed " << seed;
    const Errors apart = placed.ErrorsOf(Placed(Polyline(plain.curve, 20), angle, scale, 1e4));
    EXPECT_LT(apart.rms, 0.5 * kNoise * scale) << "seed " << seed;
  }
}

TEST(CurvePropertiesTest, NoMemberIsDominatedAndItsErrorsAreTrue) {
  using enum Objective;
  const std::vector<std::vector<Objective>> choices = {{kError, kSize},
                                                       {kMaxError, kSize},
                                                       {kError, kStrain},
                                                       {kError, kLength},
                                                       {kError, kOverhang, kSize}};
  for (uint64_t seed = 0; seed < choices.size(); ++seed) {
    Rng rng({seed});
    const Points cloud = shapes::Shuffled(shapes::Trace(RandomBlob(rng), 150, 0.01, seed));
    Settings settings;
    settings.objectives = choices[seed];
    settings.keep_outliers = true;
    const std::vector<Member> front = Fitted(cloud, settings).result.front;
    EXPECT_GE(front.size(), 5) << "seed " << seed;
    EXPECT_LE(front.size(), 16) << "seed " << seed;
    for (const Member& member : front) {
      const Errors errors =
          SummariseErrors(CurveProjector(member.curves[0]).Project(cloud).distance);
      EXPECT_NEAR(member.metrics.at(kError), errors.rms, 1e-9) << "seed " << seed;
      EXPECT_NEAR(member.metrics.at(kMaxError), errors.max, 1e-9) << "seed " << seed;
      const auto no_worse = [&](const Member& other) {
        return std::ranges::all_of(choices[seed], [&](Objective objective) {
          return other.metrics.at(objective) <= member.metrics.at(objective);
        });
      };
      EXPECT_EQ(std::ranges::count_if(front, no_worse), 1) << "seed " << seed;
    }
  }
}

TEST(CurvePropertiesTest, AToleranceIsMetWhereItCanBe) {
  for (uint64_t seed = 1; seed <= 6; ++seed) {
    Rng rng({seed});
    Settings settings = Quick();
    settings.tolerance = std::pow(10, rng.Uniform(-4, -1.5));
    settings.keep_outliers = true;
    const int count = seed == 6 ? 30'000 : 40 + rng.Below(200);
    const Points rows = shapes::Trace(RandomBlob(rng), count, *settings.tolerance / 6, seed);
    const Fitted fit(seed % 2 == 0 ? shapes::Shuffled(rows) : rows, settings);
    EXPECT_FALSE(fit.result.tolerance_missed) << "seed " << seed;
    EXPECT_LE(fit.ErrorsOf(rows).max, *settings.tolerance) << "seed " << seed;
    EXPECT_LE(fit.curve.size(), 40) << "seed " << seed;
  }
}

TEST(CurvePropertiesTest, OrderedRowsMeetAToleranceBelowTheirNoise) {
  Settings settings = Quick();
  settings.tolerance = 0.002;
  settings.order = Order::kFile;
  settings.keep_outliers = true;
  const Points rows = shapes::Trace(shapes::Wave, 80, 0.01);
  EXPECT_LE(Fitted(rows, settings).ErrorsOf(rows).max, 0.002);
}

TEST(CurvePropertiesTest, ABandWiderThanTheToleranceIsReportedAsMissed) {
  Settings settings = Quick();
  settings.tolerance = 0.002;
  const Fitted fit(shapes::Shuffled(shapes::Trace(shapes::Wave, 500, 0.02)), settings);
  EXPECT_TRUE(fit.result.tolerance_missed);
  EXPECT_THAT(fit.result.remarks.notices, Contains(HasSubstr("no calm curve")));
}

TEST(CurvePropertiesTest, ABandJustWithinTheToleranceGetsNoWarning) {
  Settings settings = Quick();
  settings.tolerance = 0.0115;
  const Points band = shapes::Draw(2000, 0, 1, [](int, Rng& rng) {
    const double x = rng.Uniform();
    return Place{x, 0.2 * x * x + rng.Uniform(-0.01, 0.01)};
  });
  const Fitted fit(band, settings);
  EXPECT_FALSE(fit.result.tolerance_missed);
  EXPECT_THAT(fit.result.remarks.notices, testing::IsEmpty());
}

TEST(CurvePropertiesTest, EvenParametersSkipNoStretchOfAnyMember) {
  constexpr int kSteps = 2000;
  const auto zigzag = [](double t) {
    return Place{t, 0.7 * std::abs(2 * (2 * t - std::round(2 * t)))};
  };
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    const Points cloud = shapes::Shuffled(shapes::Trace(zigzag, 500, 0.005, seed));
    const Result result = RunJob({}, cloud).value();
    for (const Member& member : result.front) {
      const Curve& curve = member.curves[0];
      Points line(2, kSteps + 1);
      double longest = 0;
      for (int i = 0; i <= kSteps; ++i) {
        Evaluate(curve, std::lerp(curve.knots.start(), curve.knots.end(), 1.0 * i / kSteps),
                 line[i]);
        if (i > 0) longest = std::max(longest, SquaredDistance(line[i - 1], line[i], 2));
      }
      EXPECT_LT(std::sqrt(longest), 0.06 * Length(curve)) << seed << ", size " << curve.size();
    }
  }
}

TEST(CurvePropertiesTest, StaysCalmAlongASparseStraight) {
  Settings settings = Quick();
  settings.tolerance = 0.002;
  const auto bend = [](double side) {
    return shapes::Trace(
        [side](double t) {
          return Place{side * (1 + 0.1 * std::sin(2 * t)), 0.1 - 0.1 * std::cos(2 * t)};
        },
        12);
  };
  std::vector<int> backwards = Indices(12);
  std::ranges::reverse(backwards);
  const Fitted fit(shapes::Joined(bend(-1).Rows(backwards), bend(1)), settings);
  const Points line = Polyline(fit.curve, 50);
  for (int i = 0; i < line.size(); ++i) EXPECT_GT(line[i][1], -0.1);
  EXPECT_LT(Length(fit.curve), 2.4);
}

TEST(CurvePropertiesTest, NeitherThreadsNorTheOrderOfUnorderedRowsChangeTheFront) {
  Settings settings = Quick();
  settings.order = Order::kNone;
  const Points cloud = shapes::Trace(Eight, 300, 0.01);
  EXPECT_TRUE(RunJob(settings, cloud)->front ==
              RunJob(settings, shapes::Shuffled(cloud), {.threads = 2})->front);
}

TEST(CurveOptionsTest, KeepsToAGivenSizeAndDegree) {
  for (const auto& [size, degree] : {std::pair(3, 2), {9, 1}, {12, 5}, {150, 3}}) {
    Settings settings = Quick();
    settings.control_points = size;
    settings.degree = degree;
    const Fitted fit(shapes::Trace(shapes::Wave, 100, 0.003), settings);
    for (const Member& member : fit.result.front) {
      EXPECT_EQ(member.curves[0].size(), size);
      EXPECT_EQ(member.curves[0].knots.degree(), degree);
    }
    EXPECT_LT(fit.member.metrics.at(Objective::kError), size > 3 ? 0.008 : 0.15) << size;
  }
}

TEST(CurveOptionsTest, WeightsFitACircleFarBetter) {
  Settings settings = Quick();
  settings.degree = 2;
  settings.control_points = 5;
  const Points arc = shapes::Trace([](double t) { return shapes::Circle(0.6 * t); }, 60);
  const double plain = Fitted(arc, settings).ErrorsOf(arc).rms;
  settings.rational = true;
  EXPECT_LT(Fitted(arc, settings).ErrorsOf(arc).rms, plain / 20);
}

TEST(CurveOptionsTest, FixedEndsAreTheFirstAndLastRows) {
  const Points rows = shapes::Trace(shapes::Wave, 200, 0.004);
  std::vector<int> mixed = Indices(200);
  std::reverse(mixed.begin() + 1, mixed.end() - 1);
  for (int i = 1; i < 199; ++i) std::swap(mixed[i], mixed[1 + i * 71 % 198]);
  Settings settings = Quick();
  settings.fix_ends = true;
  for (const Points& cloud : {rows, rows.Rows(mixed)}) {
    const Fitted fit(cloud, settings);
    EXPECT_EQ(SquaredDistance(fit.curve.control[0], rows[0], 2), 0);
    EXPECT_EQ(SquaredDistance(fit.curve.control[fit.curve.size() - 1], rows[199], 2), 0);
    EXPECT_LT(fit.ErrorsOf(rows).rms, 0.005);
  }
}

TEST(CurveOptionsTest, ClosureCanBeOverruled) {
  for (const bool close : {true, false}) {
    Settings settings = Quick();
    settings.closure = close ? Closure::kClosed : Closure::kOpen;
    const Points rows =
        shapes::Trace([&](double t) { return shapes::Circle(close ? 0.7 * t : t); }, 200, 0.005);
    for (const Points& cloud : {rows, shapes::Shuffled(rows)}) {
      const Fitted fit(cloud, settings);
      EXPECT_EQ(fit.curve.closed(), close);
      EXPECT_LT(fit.ErrorsOf(rows).rms, 0.007);
    }
  }
}

TEST(CurveOptionsTest, SaysWhatItDecidedAndHowToOverruleIt) {
  std::string said;
  const Fitted fit(shapes::Trace(shapes::Circle, 100, 0.005));
  for (const auto& [topic, text] : fit.result.remarks.decisions)
    said.append(topic).append(": ").append(text);
  for (const char* part : {"--order none", "--closed no", "noise: about 0.00", "outliers: none"}) {
    EXPECT_NE(said.find(part), std::string::npos) << said;
  }
}

TEST(CurveIslandsTest, StopAtOnceWhenTheSmallestCurveIsExact) {
  std::vector<std::vector<EpochReport>> history;
  const Points line = shapes::Trace([](double t) { return Place{t, 2 * t}; }, 30);
  ASSERT_TRUE(RunJob({}, line, {.history = &history}).ok());
  EXPECT_THAT(history, testing::Each(testing::SizeIs(1)));
}

TEST(CurveIslandsTest, ImmigrantsBecomeParentsUnlessIslandsAreIsolated) {
  for (const Topology topology : {Topology::kRing, Topology::kNone}) {
    Settings settings;
    settings.topology = topology;
    std::vector<std::vector<EpochReport>> history;
    ASSERT_TRUE(RunJob(settings, shapes::Trace(Eight, 100, 0.005), {.history = &history}).ok());
    size_t foreign = 0;
    for (const auto& island : history) {
      for (const EpochReport& report : island) foreign += report.foreign_parents.size();
    }
    EXPECT_EQ(foreign > 0, topology == Topology::kRing);
  }
}

}  // namespace
}  // namespace skerry::curve_tests
