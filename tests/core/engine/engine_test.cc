#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "core/base/parallel.h"
#include "core/engine/reading.h"
#include "core/engine/table.h"
#include "core/engine/tasks.h"
#include "core/kernel/curve_projection.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"

namespace skerry::shapes {
namespace {

using enum Objective;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Settings Quick() {
  Settings settings;
  settings.effort = Effort::kQuick;
  return settings;
}

std::string RefusalOf(const Settings& settings, const Points& cloud) {
  const absl::Status status = RunPlan(settings, cloud).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
  return status.ToString();
}

Points TwoCurves() { return Joined(Trace(Circle, 200, 0.01), Moved(Trace(Wave, 120, 0.01), 1, 3)); }

TEST(TableTest, EveryMethodAcceptsItsOwnDefaults) {
  for (const MethodInfo& info : MethodTable()) {
    Settings settings;
    settings.verb = info.verb;
    settings.method = info.name;
    const absl::StatusOr<Settings> complete = CompleteSettings(settings, info);
    ASSERT_TRUE(complete.ok()) << complete.status();
    EXPECT_EQ(complete->parameters.size(), info.parameters.size());
  }
}

TEST(TableTest, RefusesWhatAMethodDoesNotList) {
  const std::pair<const char*, void (*)(Settings&)> cases[] = {
      {"are memetic, genetic", [](Settings& s) { s.method = "es"; }},
      {"--rational does not apply", [](Settings& s) { s.rational = true; }},
      {"--islands does not apply", [](Settings& s) { s.islands = 2; }},
      {"--objectives names size",
       [](Settings& s) {
         s.objectives = {kError, kSize};
       }},
      {"Its keys are population, generations", [](Settings& s) { s.parameters["pop"] = "9"; }},
      {"whole number from 2 to 100", [](Settings& s) { s.parameters["population"] = "2.5"; }},
      {"--set mutation", [](Settings& s) { s.parameters["mutation"] = "nan"; }},
      {"one of yes, no", [](Settings& s) { s.parameters["split"] = "maybe"; }}};
  for (const auto& [words, spoil] : cases) {
    Settings settings;
    settings.verb = Verb::kFair;
    settings.method = "genetic";
    spoil(settings);
    EXPECT_THAT(CheckSettings(settings).ToString(), HasSubstr(words));
  }
}

TEST(TableTest, ObjectivesFollowTheOtherSettings) {
  const auto objectives = [](const Settings& settings) {
    return CompleteSettings(settings, *MatchingMethods(settings)->front())->objectives;
  };
  Settings settings;
  EXPECT_THAT(objectives(settings), ElementsAre(kError, kSize));
  settings.tolerance = 1;
  EXPECT_THAT(objectives(settings), ElementsAre(kMaxError, kSize));
  settings = {};
  settings.net = {5, 5};
  EXPECT_THAT(objectives(settings), ElementsAre(kError, kStrain));
  settings.preferences = {{kEllipticity, kError}};
  EXPECT_THAT(objectives(settings), ElementsAre(kError, kStrain, kEllipticity));
}

TEST(ReadingTest, RefusesCloudsThatCannotBeFitted) {
  Settings settings;
  EXPECT_THAT(RefusalOf(settings, Points(2)), HasSubstr("no points"));
  EXPECT_THAT(RefusalOf(settings, Points(2, 30)), HasSubstr("distinct"));
  EXPECT_THAT(RefusalOf(settings, Clutter(1, 9, 0, 1)), HasSubstr("2 to 64"));
  EXPECT_THAT(RefusalOf(settings, Clutter(65, 9, 0, 1)), HasSubstr("2 to 64"));
  EXPECT_THAT(RefusalOf(settings, Points(2, {0, 0, 1, NAN})), HasSubstr("2 of point 2"));
  EXPECT_THAT(RefusalOf(settings, Points(2, {-1e308, 0, 1e308, 1})), HasSubstr("1e100"));
  settings.shape = Shape::kSurface;
  EXPECT_THAT(RefusalOf(settings, Trace(Wave, 50)), HasSubstr("3 dimensions"));
  EXPECT_THAT(RefusalOf(settings, Trace(
                                      [](double t) {
                                        return Place{t, 2 * t, 3 * t};
                                      },
                                      50)),
              HasSubstr("line"));
  settings = {};
  settings.components = 3;
  const Points ring = Trace(Circle, 100);
  EXPECT_THAT(RefusalOf(settings, Joined(ring, Moved(ring, 1, 4))),
              HasSubstr("only 2 separate groups"));
}

TEST(ReadingTest, TheCloudDecidesTheShapeUnlessAnOptionDoes) {
  Settings settings;
  const Points sheet = Scatter(Swell, 500);
  EXPECT_EQ(engine::LookAtCloud(settings, Trace(Helix, 300, 0.03))->info->shape, Shape::kCurve);
  auto reading = engine::LookAtCloud(settings, sheet);
  EXPECT_EQ(reading->info->shape, Shape::kSurface);
  EXPECT_THAT(reading->remarks.decisions.at(0).second, HasSubstr("--shape curve overrules"));
  EXPECT_THAT(reading->remarks.notices, IsEmpty());
  settings.control_points = 9;
  reading = engine::LookAtCloud(settings, sheet);
  EXPECT_EQ(reading->info->shape, Shape::kCurve);
  EXPECT_THAT(reading->remarks.notices, Contains(HasSubstr("but --control-points")));
}

TEST(ReadingTest, AFewPointsAreNotSaidToFollowAPath) {
  const Points few = Scatter(Swell, 9);
  Settings settings;
  EXPECT_THAT(engine::LookAtCloud(settings, few)->remarks.decisions.at(0).second,
              HasSubstr("curve, as the points are too few"));
  settings.net = {2, 2};
  EXPECT_THAT(engine::LookAtCloud(settings, few)->remarks.notices, IsEmpty());
}

TEST(ReadingTest, WarnsOfVolumesAndGroupsButNotOfScanLines) {
  const auto notices = [](const Points& cloud) {
    return engine::LookAtCloud({}, cloud)->remarks.notices;
  };
  EXPECT_THAT(notices(Clutter(3, 1000, 0, 1)), ElementsAre(HasSubstr("fill a volume")));
  EXPECT_THAT(notices(TwoCurves()), ElementsAre(HasSubstr("2 separate groups")));
  const auto scan = [](double u, double v) { return Swell(std::floor(u * 6) / 6, v); };
  EXPECT_THAT(notices(Scatter(scan, 2000, 0.0005)), IsEmpty());
}

TEST(JobTest, AnswersInTheFilesUnits) {
  Settings settings = Quick();
  settings.keep_outliers = true;
  settings.objectives = {kError, kLength, kStrain};
  const Points cloud = Moved(Trace(Wave, 200, 0.004), 300, 5e6);
  std::vector<std::vector<EpochReport>> history;
  const Result result = RunJob(settings, cloud, {.history = &history}).value();
  const Member& member = result.front[result.recommended];
  const Curve& curve = member.curves.at(0);
  const std::vector<double> distances = CurveProjector(curve).Project(cloud).distance;
  EXPECT_NEAR(member.metrics.at(kMaxError) / std::ranges::max(distances), 1, 1e-4);
  EXPECT_NEAR(member.metrics.at(kLength) / Length(curve), 1, 1e-4);
  EXPECT_NEAR(member.metrics.at(kStrain) / Strain(curve), 1, 1e-4);
  EXPECT_NEAR(history[0].back().best_error, 1.2, 0.6);
  int64_t evaluations = 0;
  for (const auto& island : history) {
    for (const EpochReport& report : island) evaluations += report.evaluations;
  }
  EXPECT_EQ(result.evaluations, evaluations);
  EXPECT_EQ(result.point_count, 200);
}

TEST(JobTest, ScaledAxesMakeTheColumnsUnitsIrrelevant) {
  Settings settings = Quick();
  settings.scale_axes = true;
  settings.verb = Verb::kFair;
  Points cloud = Trace(Wave, 100, 0.004);
  const Result before = RunJob(settings, cloud).value();
  for (int row = 0; row < cloud.size(); ++row) cloud[row][1] *= 1024;
  const Result after = RunJob(settings, cloud).value();
  EXPECT_EQ(after.front[0].metrics, before.front[0].metrics);
  EXPECT_EQ(after.front[0].points[9][1], 1024 * before.front[0].points[9][1]);
  EXPECT_EQ(after.axis_scales.at(1), 1024 * before.axis_scales.at(1));
}

TEST(JobTest, SaysByHowMuchAToleranceIsMissed) {
  Settings settings = Quick();
  settings.control_points = 4;
  settings.tolerance = 1e-4;
  const Result result = RunJob(settings, Trace(Wave, 100, 0.004)).value();
  EXPECT_TRUE(result.tolerance_missed);
  EXPECT_THAT(result.remarks.notices, Contains(HasSubstr("The closest misses it by")));
}

TEST(JobTest, AJobEndedBeforeAnyEpochStillHasAFront) {
  const Result result = RunJob(Quick(), Trace(Wave, 100, 0.004), {.most_epochs = 0}).value();
  EXPECT_LT(result.front.at(result.recommended).metrics.at(kError), 0.05);
}

TEST(JobTest, RefusesDamagedInputAndHeedsACancellation) {
  const Points cloud = Trace(Wave, 100, 0.004);
  const PlanOutput plan = RunPlan(Quick(), cloud).value();
  EXPECT_TRUE(absl::IsDataLoss(RunEpoch("", {}).status()));
  EXPECT_TRUE(absl::IsDataLoss(RunEpoch(plan.plan.substr(9), {}).status()));
  EXPECT_TRUE(absl::IsDataLoss(RunEpoch(plan.plan, {999, 0, {}, {}}).status()));
  EXPECT_TRUE(absl::IsDataLoss(RunMerge(cloud, plan.plan, {}).status()));
  struct CalledOff : TaskHost {
    int Threads() const override { return 1; }
    bool Cancelled() const override { return true; }
  } host;
  const ScopedTaskHost scope(&host);
  EXPECT_TRUE(absl::IsCancelled(RunEpoch(plan.plan, {}).status()));
}

TEST(ComponentsTest, EachGroupGetsItsOwnSplineAndIslands) {
  Settings settings = Quick();
  settings.components = 0;
  settings.islands = 3;
  Points cloud = TwoCurves();
  cloud.Append(Place{3.5, 0.6}.data());
  const PlanOutput plan = RunPlan(settings, cloud).value();
  ASSERT_EQ(plan.sources.size(), 6);
  EXPECT_THAT(plan.sources[2], ElementsAre(0, 1));
  EXPECT_THAT(plan.sources[3], ElementsAre(4, 5));

  const Result result = RunJob(settings, cloud).value();
  EXPECT_LE(result.front.size(), 3);
  EXPECT_THAT(result.outliers, Contains(320));
  const Member& member = result.front[result.recommended];
  ASSERT_EQ(member.curves.size(), 2);
  EXPECT_TRUE(member.curves[0].closed());
  EXPECT_FALSE(member.curves[1].closed());
  EXPECT_EQ(member.metrics.at(kSize), member.curves[0].size() + member.curves[1].size());
  const auto first = CurveProjector(member.curves[0]).Project(cloud).distance;
  const auto second = CurveProjector(member.curves[1]).Project(cloud).distance;
  double sum = 0;
  for (int row = 0; row < cloud.size(); ++row) {
    if (!std::ranges::binary_search(result.outliers, row)) {
      sum += Square(std::min(first[row], second[row]));
    }
  }
  EXPECT_NEAR(member.metrics.at(kError), std::sqrt(sum / (cloud.size() - result.outliers.size())),
              1e-6);
}

TEST(ComponentsTest, NeitherThreadsNorRowOrderChangeTheFront) {
  Settings settings = Quick();
  settings.components = 2;
  settings.order = Order::kNone;
  EXPECT_TRUE(RunJob(settings, TwoCurves()).value().front ==
              RunJob(settings, Shuffled(TwoCurves()), {.threads = 2}).value().front);
}

TEST(ComponentsTest, FairedPointsReturnToTheirRows) {
  Settings settings;
  settings.verb = Verb::kFair;
  settings.components = 0;
  const Points cloud = Joined(Moved(Trace(Wave, 60, 0.003), 1, 3), Trace(Circle, 200, 0.003));
  const Result result = RunJob(settings, cloud).value();
  EXPECT_GE(result.front.size(), 5);
  const Points& faired = result.front[result.recommended].points;
  ASSERT_EQ(faired.size(), cloud.size());
  for (int row = 0; row < cloud.size(); ++row) {
    EXPECT_LT(SquaredDistance(faired[row], cloud[row], 2), Square(0.015)) << row;
  }
}

}  // namespace
}  // namespace skerry::shapes
