#include "core/diagnostics/diagnosis.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/engine/finished.h"
#include "core/kernel/curve_least_squares.h"
#include "core/surface/least_squares.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

using shapes::Joined;
using shapes::Place;
using shapes::Trace;
using shapes::Wave;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

template <class Function>
Member CurveAlong(Function shape) {
  std::vector<double> u;
  u.reserve(400);
  for (int i = 0; i < 400; ++i) u.push_back(i / 399.0);
  const Points points = shapes::Draw(400, 0, 1, [&](int i, Rng&) { return shape(u[i]); });
  Member member;
  member.curves = {FitCurveAt(KnotVector::Even(3, 60, false), points, u)};
  return member;
}

Member FaceOn(const SheetShape& shape) {
  SurfaceFeet feet;
  Points points(3, 1600);
  for (int row = 0; row < points.size(); ++row) {
    feet.u.push_back(row % 40 / 39.0);
    feet.v.push_back((row - row % 40) / 40.0 / 39);
    shape(feet.u.back(), feet.v.back()).Store(points[row]);
  }
  const KnotVector knots = KnotVector::Even(3, 14, false);
  Member member;
  member.surfaces = {FitSurfaceAt(knots, knots, points, feet)};
  return member;
}

// Of a given spline, with the rows from `kept` on set aside.
Diagnosis DiagnosisOf(const Member& member, const Points& points, int kept = INT_MAX) {
  Settings settings;
  settings.shape = member.curves.empty() ? Shape::kSurface : Shape::kCurve;
  const int dimension = points.dimension();
  const CloudView cloud(points, {Place(dimension, 0.0), Place(dimension, 1.0), 1});
  std::vector<int> outliers;
  for (int row = kept; row < points.size(); ++row) outliers.push_back(row);
  return Diagnose(settings, cloud, member, DiagnosticRows(cloud, outliers), outliers);
}

std::vector<std::string> NoticesOf(const Points& cloud, Settings settings = {}) {
  if (settings.method == "memetic") settings.effort = Effort::kQuick;
  return RunJob(settings, cloud).value().remarks.notices;
}

Place RaisedWave(double t) { return {t, Wave(t)[1] + 0.06}; }

TEST(DiagnosisTest, TheTrueCurveGetsNoWarningAtAnySizeOrNoise) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Rng rng({seed});
    const int count = static_cast<int>(3 * std::pow(2000, rng.Uniform()));
    const double noise = seed % 4 == 0 ? 0 : 0.02 * rng.Uniform();
    const Points points = shapes::Draw(count, noise, seed, [&](int i, Rng& own) {
      return Wave(i < 2 ? i : count < 10 ? (i - 1.0) / (count - 1) : own.Uniform());
    });
    EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), points).warnings, IsEmpty()) << "seed " << seed;
  }
}

TEST(DiagnosisTest, FindsAnOverrunADetourAndABlindBridge) {
  const auto far = ElementsAre(HasSubstr("far from any point"));
  const Points start = Trace([](double t) { return Wave(0.8 * t); }, 200, 0.002);
  EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), start).warnings, far);

  const Member arch = CurveAlong([](double t) { return Place{t, std::exp(-Square(12 * t - 3))}; });
  EXPECT_THAT(DiagnosisOf(arch, Points(2, {0, 0, 0.5, 0, 0.75, 0, 1, 0})).warnings, far);

  const auto with_gap = [](double width) {
    return Trace([=](double t) { return Wave((1 - width) * t + (t > 0.3 ? width : 0)); }, 500,
                 0.002);
  };
  EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), with_gap(0.3)).warnings, far);
  EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), with_gap(0.05)).warnings, IsEmpty());
}

TEST(DiagnosisTest, TellsClutterFromALayerThatWasSetAside) {
  const Points wave = Trace(Wave, 600, 0.002);
  const auto warnings = [&](const Points& aside) {
    return DiagnosisOf(CurveAlong(Wave), Joined(wave, aside), wave.size()).warnings;
  };
  EXPECT_THAT(warnings(shapes::Clutter(2, 100, -0.5, 1)), IsEmpty());
  EXPECT_THAT(warnings(shapes::Clutter(2, 400, -0.5, 1)), ElementsAre(HasSubstr("large share")));
  EXPECT_THAT(warnings(Trace(RaisedWave, 50, 0.002)), ElementsAre(HasSubstr("of their own")));
}

TEST(DiagnosisTest, FindsResidualsThatAreNotNoise) {
  const auto bumped = [](double t) {
    return Place{t, Wave(t)[1] + 0.05 * std::exp(-Square(15 * t - 4))};
  };
  EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), Trace(bumped, 500, 0.002)).warnings,
              ElementsAre(HasSubstr("not noise")));
  const Points layers = Joined(Trace(Wave, 500, 0.002), Trace(RaisedWave, 200, 0.002, 2));
  EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), layers).warnings, ElementsAre(HasSubstr("two layers")));

  Points rounded = Trace(Wave, 2000);
  for (int row = 0; row < 2000; ++row) rounded[row][1] = 0.05 * std::round(rounded[row][1] / 0.05);
  EXPECT_THAT(DiagnosisOf(CurveAlong(Wave), rounded).warnings, IsEmpty());
}

TEST(DiagnosisTest, FindsAFaceThatOverlapsOrCrossesItself) {
  const auto intersects = [](const SheetShape& shape) {
    return DiagnosisOf(FaceOn(shape), ScanOf(shape, 2000, 0.001)).self_intersects;
  };
  const auto ramp = [](double pitch) {
    return [pitch](double u, double v) {
      return Vec3{(0.2 + 0.3 * v) * std::cos(7 * u), (0.2 + 0.3 * v) * std::sin(7 * u), pitch * u};
    };
  };
  EXPECT_TRUE(intersects(ramp(0.001)));
  EXPECT_FALSE(intersects(ramp(0.05)));
  EXPECT_TRUE(intersects([](double u, double v) {
    const double t = 3 * u - 1.5;
    return Vec3{0.3 * t * t, 0.3 * (t * t * t - t), v};
  }));
  EXPECT_FALSE(intersects([](double u, double v) {  // A thin wall.
    return Vec3{Square(2 * u - 1), 0.003 * u, v};
  }));
}

TEST(DiagnosisTest, FindsAFaceThatRunsFarPastItsPoints) {
  const Points half = ScanOf(Dunes, 2000, 0.001, 1, [](double u, double) { return u < 0.6; });
  EXPECT_THAT(DiagnosisOf(FaceOn(Dunes), half).warnings, ElementsAre(HasSubstr("far from any")));
  EXPECT_THAT(DiagnosisOf(FaceOn(Dunes), ScanOf(Dunes, 60, 0.001)).warnings, IsEmpty());
}

TEST(DiagnosisTest, ASelfIntersectingMemberStaysOnlyIfNothingComesNearIt) {
  const auto finished = [](double error, bool intersects) {
    engine::Finished one{{}, {{}, intersects}};
    one.member.metrics[Objective::kError] = one.member.score = error;
    return one;
  };
  const auto errors = [](const std::vector<engine::Finished>& all) {
    std::vector<double> kept;
    for (const Member& member : engine::WithoutSelfIntersections({}, all))
      kept.push_back(member.score);
    return kept;
  };
  EXPECT_THAT(errors({finished(1, true), finished(1.5, false), finished(3, true)}),
              ElementsAre(1.5));
  EXPECT_THAT(errors({finished(1, true), finished(5, false), finished(3, true)}),
              ElementsAre(5, 1));
}

TEST(LastCheckTest, LayersAndParallelSheetsDoNotPassInSilence) {
  for (const auto& [every, gap] : {std::pair(4, 0.05), {2, 0.2}, {12, 0.03}}) {
    Points cloud = ScanOf(Dunes, 5000, 0.001);
    for (int row = 0; row < cloud.size(); row += every) cloud[row][2] += gap;
    Settings settings;
    settings.shape = Shape::kSurface;
    EXPECT_THAT(NoticesOf(cloud, settings), Contains(HasSubstr("--components"))) << every;
  }
}

TEST(LastCheckTest, ARasterOfNoiseDoesNotPassInSilence) {
  const Points raster = shapes::Draw(400 * 34, 0, 1, [](int i, Rng& rng) {
    return Place{1.0 * (i % 400), std::floor(i / 400.0), rng.Uniform(0, 20)};
  });
  EXPECT_THAT(NoticesOf(raster), Contains(HasSubstr("fill a region")));
}

TEST(LastCheckTest, OptionsThatCanHaveNoEffectGetANotice) {
  const Points wave = Trace(Wave, 60, 0.002);
  Settings lone;
  lone.islands = 1;
  lone.topology = Topology::kFull;
  EXPECT_THAT(NoticesOf(wave, lone), ElementsAre(HasSubstr("--topology has no effect")));
  lone.islands = 2;
  EXPECT_THAT(NoticesOf(wave, lone), IsEmpty());

  Settings polygon;
  polygon.degree = 1;
  polygon.rational = true;
  EXPECT_THAT(NoticesOf(wave, polygon), ElementsAre(HasSubstr("--rational has no effect")));

  Settings published;
  published.method = "svd";
  Points sheet = ScanOf(Dunes, 700, 0.002);
  sheet[3][2] += 0.5;
  EXPECT_THAT(NoticesOf(sheet, published), Contains(HasSubstr("--outliers auto has no effect")));
}

}  // namespace
}  // namespace skerry
