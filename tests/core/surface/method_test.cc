// The default surface method, through whole jobs.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/base/statistics.h"
#include "core/cloud/errors.h"
#include "core/engine/job_plan.h"
#include "core/engine/tasks.h"
#include "core/kernel/surface_projection.h"
#include "core/spline/face.h"
#include "core/surface/finish.h"
#include "core/surface/folds.h"
#include "tests/support/run_job.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr double kScanNoise = 0.001;

Settings SurfaceJob(Effort effort = Effort::kNormal) {
  Settings settings;
  settings.shape = Shape::kSurface;
  settings.effort = effort;

  return settings;
}

const Surface& Best(const Result& result) { return result.front[result.recommended].surfaces[0]; }

Errors ErrorsOf(const Surface& surface, const Points& points, std::span<const int> outliers = {}) {
  return SummariseErrors(SurfaceProjector(surface).Project(points).distance, outliers);
}

struct KnownSheet {
  const char* name;
  SheetShape shape;
  bool closed;
  int most_control_points;
};

class KnownSheetTest : public testing::TestWithParam<KnownSheet> {};

Vec3 Roll(double u, double v) {
  return {(0.2 + 0.3 * u) * std::cos(8 * u), (0.2 + 0.3 * u) * std::sin(8 * u), 0.6 * v};
}

Vec3 DeepCup(double u, double v) {
  const double depth = std::sqrt(v);
  const double radius = 0.3 * std::tanh(4 * depth);
  return {radius * std::cos(2 * std::numbers::pi * u), radius * std::sin(2 * std::numbers::pi * u),
          v};
}

Vec3 BentPipe(double u, double v) {
  const double reach = 0.6 + 0.15 * std::cos(2 * std::numbers::pi * u);
  return {reach * std::cos(2 * v), reach * std::sin(2 * v),
          0.15 * std::sin(2 * std::numbers::pi * u)};
}

Vec3 Ramp(double u, double v) {
  return {(0.25 + 0.25 * v) * std::cos(11 * u), (0.25 + 0.25 * v) * std::sin(11 * u), u};
}

INSTANTIATE_TEST_SUITE_P(Shapes, KnownSheetTest,
                         testing::Values(KnownSheet{"Dunes", Dunes, false, 50},
                                         KnownSheet{"Roll", Roll, false, 70},
                                         KnownSheet{"DeepCup", DeepCup, false, 170},
                                         KnownSheet{"Ramp", Ramp, false, 90},
                                         KnownSheet{"Barrel", Barrel, true, 70},
                                         KnownSheet{"BentPipe", BentPipe, true, 80}),
                         [](const auto& info) { return info.param.name; });

TEST_P(KnownSheetTest, ComesBackNearerThanTheNoiseOnASmallNet) {
  const Points cloud = ScanOf(GetParam().shape, 3000, kScanNoise);
  const Result result = RunJob(SurfaceJob(), cloud).value();
  const Surface& surface = Best(result);
  EXPECT_LT(ErrorsOf(surface, ScanOf(GetParam().shape, 1000, 0, 2)).rms, 0.7 * kScanNoise);
  EXPECT_LE(surface.size(), GetParam().most_control_points);
  EXPECT_EQ(surface.u.closed(), GetParam().closed);
  EXPECT_EQ(SurveyPatch(surface, 15).folds, 0);
  EXPECT_LT(SurveyPatch(surface, 15).area, 2 * Integrate(surface).area);
  EXPECT_GE(result.front.size(), 5);
  EXPECT_THAT(result.remarks.notices, IsEmpty());
  for (const Member& member : result.front) {
    const Errors errors = ErrorsOf(member.surfaces[0], cloud, result.outliers);
    EXPECT_NEAR(member.metrics.at(Objective::kError), errors.rms, 1e-3 * errors.rms);
    EXPECT_NEAR(member.metrics.at(Objective::kMaxError), errors.max, 1e-3 * errors.max);
  }
}

TEST(SurfaceMethodTest, SetsClutterAsideButNotASmallFeature) {
  const auto pimpled = [](double u, double v) {
    return Dunes(u, v) + Vec3{0, 0, 0.03 * std::exp(-(Square(u - 0.5) + Square(v - 0.5)) / 0.002)};
  };
  Points cloud = ScanOf(pimpled, 4000, kScanNoise);
  Rng rng({3});
  for (int k = 0; k < 300; ++k)
    cloud.Append(std::array{rng.Uniform(), rng.Uniform(), rng.Uniform(-0.3, 0.3)}.data());
  const Result result = RunJob(SurfaceJob(Effort::kQuick), cloud).value();
  const auto first_clutter = std::lower_bound(result.outliers.begin(), result.outliers.end(), 4000);
  EXPECT_LE(first_clutter - result.outliers.begin(), 8);
  EXPECT_GE(result.outliers.end() - first_clutter, 280);
  EXPECT_THAT(result.remarks.decisions, Contains(testing::Pair("noise", HasSubstr("0.001"))));

  Settings keep = SurfaceJob(Effort::kQuick);
  keep.keep_outliers = true;
  EXPECT_THAT(RunJob(keep, cloud).value().outliers, IsEmpty());
}

TEST(SurfaceMethodTest, MeetsAToleranceOnEveryPointOfALargeCloud) {
  const auto ridged = [](double u, double v) {
    return Dunes(u, v) + Vec3{0, 0, 0.05 * std::exp(-Square((u - v) / 0.1))};
  };
  const Points cloud = ScanOf(ridged, 40'000, 1e-5);
  Settings settings = SurfaceJob(Effort::kQuick);
  int looser_size = 0;
  for (const double tolerance : {5e-3, 2e-4}) {
    settings.tolerance = tolerance;
    const Result result = RunJob(settings, cloud).value();
    EXPECT_FALSE(result.tolerance_missed) << tolerance;
    EXPECT_LE(ErrorsOf(Best(result), cloud).max, tolerance);
    EXPECT_GT(Best(result).size(), std::exchange(looser_size, Best(result).size()));
  }
}

TEST(SurfaceMethodTest, SaysWhenTheNoiseExceedsTheTolerance) {
  Settings settings = SurfaceJob(Effort::kQuick);
  settings.tolerance = kScanNoise / 2;
  EXPECT_TRUE(RunJob(settings, ScanOf(Dunes, 1500, kScanNoise)).value().tolerance_missed);
}

TEST(SurfaceMethodTest, AFixedNetTradesErrorAgainstStrain) {
  Settings settings = SurfaceJob();
  settings.net = {6, 9};
  settings.degree = 2;
  const Result result = RunJob(settings, ScanOf(Dunes, 1500, kScanNoise)).value();
  ASSERT_GE(result.front.size(), 5);
  std::vector<double> strains;
  for (const Member& member : result.front) {
    EXPECT_EQ(member.surfaces[0].size(), 54);
    EXPECT_EQ(member.surfaces[0].u.degree(), 2);
    strains.push_back(member.metrics.at(Objective::kStrain));
    EXPECT_NEAR(strains.back(), Integrate(member.surfaces[0]).strain, 1e-6 * strains.back());
  }
  EXPECT_LT(Quantile(strains, 0), 0.7 * Quantile(strains, 1));
  EXPECT_LT(result.front[result.recommended].metrics.at(Objective::kError), 1.1 * kScanNoise);
}

TEST(SurfaceMethodTest, AFixedNetOnExactDataStillGivesAFront) {
  Settings settings = SurfaceJob();
  settings.net = {12, 12};
  EXPECT_GE(RunJob(settings, ScanOf(Dunes, 1000, 0)).value().front.size(), 5);
}

TEST(SurfaceMethodTest, EllipticityTakesTheDentsOutOfADome) {
  const auto dented = [](double u, double v) {
    return Vec3{
        u, v,
        0.004 * std::sin(15 * u) * std::sin(19 * v) - 0.4 * (Square(u - 0.5) + Square(v - 0.5))};
  };
  Settings settings = SurfaceJob(Effort::kQuick);
  settings.objectives = {Objective::kError, Objective::kStrain, Objective::kEllipticity};
  const Result result = RunJob(settings, ScanOf(dented, 2000, 3e-4)).value();
  EXPECT_GT(result.front[result.recommended].metrics.at(Objective::kEllipticity), 0.1);
  EXPECT_TRUE(std::any_of(result.front.begin(), result.front.end(), [](const Member& member) {
    return member.metrics.at(Objective::kEllipticity) < 0.01 &&
           member.metrics.at(Objective::kError) < 0.003;
  }));
}

TEST(SurfaceMethodTest, WeightsFitACylinderThatPolynomialsCannot) {
  const Points cloud = ScanOf(
      [](double u, double v) {
        return Vec3{std::cos(2 * u), std::sin(2 * u), v};
      },
      1000, 0);
  Settings settings = SurfaceJob(Effort::kQuick);
  settings.net = {3, 3};
  settings.degree = 2;
  const double polynomial = ErrorsOf(Best(RunJob(settings, cloud).value()), cloud).rms;
  settings.rational = true;
  EXPECT_LT(ErrorsOf(Best(RunJob(settings, cloud).value()), cloud).rms, 0.01 * polynomial);
}

TEST(SurfaceMethodTest, HeedsClosedAndNoTrim) {
  Settings settings = SurfaceJob(Effort::kQuick);
  settings.closure = Closure::kOpen;
  settings.trim = false;
  const Points tube = ScanOf(Barrel, 2000, kScanNoise);
  const Surface slit = Best(RunJob(settings, tube).value());
  EXPECT_FALSE(slit.u.closed());
  EXPECT_THAT(slit.trim_loops, IsEmpty());
  EXPECT_LT(ErrorsOf(slit, tube).rms, 1.5 * kScanNoise);

  settings.closure = Closure::kClosed;
  const Points gutter =
      ScanOf(Barrel, 2000, kScanNoise, 1, [](double u, double) { return u < 0.8; });
  EXPECT_TRUE(Best(RunJob(settings, gutter).value()).u.closed());
  EXPECT_FALSE(Best(RunJob(SurfaceJob(Effort::kQuick), gutter).value()).u.closed());
}

TEST(SurfaceMethodTest, TheSmallestNetsKeepTheirSizeOnATube) {
  const Points tube = ScanOf(Barrel, 1000, kScanNoise);
  Settings settings = SurfaceJob(Effort::kQuick);
  for (const int side : {5, 2}) {
    settings.net = {2, side};
    EXPECT_EQ(Best(RunJob(settings, tube).value()).size(), 2 * side);
  }
  settings.closure = Closure::kClosed;
  EXPECT_THAT(std::string(RunJob(settings, tube).status().message()), HasSubstr("--net"));
}

TEST(SurfaceMethodTest, WarnsOfWhatOnePatchCannotDescribe) {
  const SheetShape ball = [](double u, double v) {
    const double radius = std::sqrt(1 - Square(2 * v - 1));
    return Vec3{radius * std::cos(2 * std::numbers::pi * u),
                radius * std::sin(2 * std::numbers::pi * u), 2 * v - 1};
  };
  const SheetShape finned = [](double u, double v) {
    return u < 0.7 ? Vec3{u / 0.7, v, 0} : Vec3{0.5, v, u - 0.7};
  };
  for (const SheetShape& shape : {ball, finned}) {
    EXPECT_THAT(
        RunJob(SurfaceJob(Effort::kQuick), ScanOf(shape, 2500, kScanNoise)).value().remarks.notices,
        Contains(HasSubstr("One patch cannot describe")));
  }
}

TEST(SurfaceMethodTest, AHandfulOfPointsGetsALowerDegree) {
  for (const int count : {4, 9, 15}) {
    const Points cloud = ScanOf([](double u, double v) { return Vec3{u, v, u - v}; }, count, 0);
    const Result result = RunJob(SurfaceJob(Effort::kQuick), cloud).value();
    EXPECT_LT(ErrorsOf(Best(result), cloud).max, 1e-6) << count;
    EXPECT_THAT(result.remarks.notices, Contains(HasSubstr("degree was lowered"))) << count;
  }
}

TEST(SurfaceMethodTest, TheCandidatesThatPursueAToleranceComeLastAndSoStartFirst) {
  const Points cloud = ScanOf(Dunes, 1500, kScanNoise);
  Settings settings = SurfaceJob();
  settings.tolerance = 5 * kScanNoise;
  const PlanOutput plan = RunPlan(settings, cloud).value();
  const std::vector<std::string_view> no_states(plan.sources.size());
  const MergeOutput merge = RunMerge(cloud, plan.plan, no_states).value();
  std::vector<std::pair<bool, int>> order;
  for (const Bytes& list : merge.candidates) {
    const Bytes tagged = Unpack<std::vector<Bytes>>(list).value().at(0);
    const auto [bytes, group] = engine::SplitTag(tagged);
    const SurfaceCandidate candidate = Unpack<SurfaceCandidate>(bytes).value();
    order.emplace_back(candidate.favourite, candidate.patch.surface.size());
  }
  ASSERT_GE(order.size(), 5);
  EXPECT_FALSE(order.front().first);
  EXPECT_TRUE(order.back().first);
  EXPECT_TRUE(std::ranges::is_sorted(order));
}

TEST(SurfaceMethodTest, TheOrderOfTheRowsChangesNoBit) {
  const Points cloud = ScanOf(Dunes, 1500, kScanNoise);
  std::vector<int> rows = Indices(cloud.size());
  Rng({5}).Shuffle(rows);
  const Settings settings = SurfaceJob(Effort::kQuick);
  EXPECT_TRUE(RunJob(settings, cloud).value().front ==
              RunJob(settings, cloud.Rows(rows)).value().front);
}

}  // namespace
}  // namespace skerry
