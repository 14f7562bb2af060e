// What the engine makes of a cloud's columns: labels of groups, and unlike units.
#include <gmock/gmock.h>

#include <cmath>

#include "core/engine/reading.h"
#include "core/engine/tasks.h"
#include "core/kernel/curve_projection.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"

namespace skerry::column_tests {
namespace {

using shapes::Place;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Key;

Settings Brief() {
  Settings settings;
  settings.effort = Effort::kQuick;
  return settings;
}

// Circles about the origin of radius 1, 1.01, ..., with their labels first and their rows mixed.
Points LabelledCircles(int count) {
  return shapes::Draw(24 * count, 0, 1, [count](int row, Rng&) {
    const int label = row % count;
    const Place place = shapes::Circle(std::floor(1.0 * row / count) / 24);
    return Place{1.0 * label, (1 + 0.01 * label) * place[0], (1 + 0.01 * label) * place[1]};
  });
}

TEST(GroupColumnTest, EachValueGetsItsOwnSplineThoughGroupsShareTasks) {
  constexpr int kGroups = 70;
  Settings settings = Brief();
  settings.group = 1;
  const Points cloud = LabelledCircles(kGroups);
  EXPECT_LT(RunPlan(settings, cloud).value().sources.size(), 2 * kGroups);
  const Result result = RunJob(settings, cloud).value();
  const Member& member = result.front[result.recommended];
  ASSERT_EQ(member.curves.size(), kGroups);
  for (int group = 0; group < kGroups; ++group) {
    EXPECT_EQ(result.group_names[group], std::to_string(group));
    EXPECT_NEAR(Length(member.curves[group]) / shapes::kTurn, 1 + 0.01 * group, 0.002);
  }
  EXPECT_LT(result.remarks.decisions.size(), 16);
  EXPECT_TRUE(result.front == RunJob(settings, cloud, {.threads = 2}).value().front);
}

TEST(GroupColumnTest, NamesAreLookedUpAndFaultsNameTheGroup) {
  Settings settings = Brief();
  settings.group = 1;
  settings.group_names = {"inner", "outer", "lone"};
  Points cloud = LabelledCircles(2);
  EXPECT_THAT(RunJob(settings, cloud).value().group_names, ElementsAre("inner", "outer"));
  const auto refusal = [&] { return RunPlan(settings, cloud).status().ToString(); };
  cloud.Append(Place{2, 5, 5}.data());
  EXPECT_THAT(refusal(), HasSubstr("Group lone of --group"));
  cloud.Append(Place{3, 5, 5}.data());
  EXPECT_THAT(refusal(), HasSubstr("only items 0 to 2"));
  settings.group_names.clear();
  cloud = LabelledCircles(10'001);
  EXPECT_THAT(refusal(), HasSubstr("limit of 10000 groups"));
  settings.group = 4;
  EXPECT_THAT(refusal(), HasSubstr("--group is column 4"));
  settings.components = 0;
  EXPECT_THAT(refusal(), HasSubstr("--group and --components"));
}

double Signal(double t) { return std::sin(9 * t) + 0.5 * t; }

Points Readings(double span, double noise) {
  return shapes::Draw(200, 0, 1, [=](int row, Rng& rng) {
    return Place{span * row / 199, Signal(row / 199.0) + noise * rng.Normal()};
  });
}

TEST(ColumnUnitsTest, AReadingAgainstTimeIsFittedInItsOwnUnits) {
  for (const double span : {1e7, 1e3, 0.1, 1e-5}) {
    const Points rows = Readings(span, 0.05);
    for (const Points& cloud : {rows, shapes::Shuffled(rows)}) {
      const Result result = RunJob(Brief(), cloud).value();
      const Member& member = result.front[result.recommended];
      EXPECT_THAT(result.remarks.decisions, Contains(Key("units"))) << span;
      EXPECT_EQ(result.axis_scales.at(1), 1) << span;
      EXPECT_NEAR(member.metrics.at(Objective::kError), 0.05, 0.01) << span;
      const Points line = Polyline(member.curves[0], 20);
      for (int i = 0; i < line.size(); ++i) {
        EXPECT_NEAR(line[i][1], Signal(line[i][0] / span), 0.07) << span;
      }
    }
  }
}

bool IsRescaled(const Points& cloud, const Settings& settings = {}) {
  const Frame frame = engine::LookAtCloud(settings, cloud).value().frame;
  return frame.scale[0] != frame.scale[1];
}

TEST(ColumnUnitsTest, SeesALoopInUnlikeUnits) {
  const auto cycle = [](double t) {
    return Place{1e-3 * shapes::Circle(t)[0], 1e5 * shapes::Circle(t + 0.1)[1]};
  };
  EXPECT_TRUE(IsRescaled(shapes::Trace(cycle, 200)));
}

TEST(ColumnUnitsTest, LeavesSlenderShapesAlone) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    const auto traced = [seed](auto shape) { return shapes::Trace(shape, 300, 1e-4, seed); };
    EXPECT_FALSE(IsRescaled(traced([](double t) { return Place{t, 0}; })));
    EXPECT_FALSE(IsRescaled(traced([](double t) { return Place{0, t}; })));
    EXPECT_FALSE(IsRescaled(traced([](double t) { return Place{0.05 * t, t}; })));
    EXPECT_FALSE(IsRescaled(traced([](double t) { return Place{t, 0.05 * t * t}; })));
    EXPECT_FALSE(IsRescaled(traced([](double t) { return Place{t, 0.3 * Signal(t), 0}; })));
  }
  Settings settings;
  settings.same_units = true;
  EXPECT_FALSE(IsRescaled(Readings(1e7, 0.05), settings));
}

}  // namespace
}  // namespace skerry::column_tests
