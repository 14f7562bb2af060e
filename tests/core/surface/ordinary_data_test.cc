// The default surface method on clouds that are no even random scan, through whole jobs.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>

#include "core/cloud/errors.h"
#include "core/kernel/surface_projection.h"
#include "core/spline/face.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

using testing::IsEmpty;

Settings QuickSurface() {
  Settings settings;
  settings.shape = Shape::kSurface;
  settings.effort = Effort::kQuick;
  return settings;
}

const Surface& Recommended(const Result& result) {
  return result.front[result.recommended].surfaces[0];
}

// How the recommended face lies on the inner nine tenths of the true shape.
struct Truth {
  Errors errors;
  double cut_off = 0;  // The share that the trim takes away.
};

Truth AgainstTruth(const Result& result, const SheetShape& shape) {
  const Points truth = ScanOf(
      [&](double u, double v) { return shape(0.05 + 0.9 * u, 0.05 + 0.9 * v); }, 1000, 0, 99);
  const SurfaceFeet feet = SurfaceProjector(Recommended(result)).Project(truth);
  const Face face(Recommended(result));
  Truth verdict{SummariseErrors(feet.distance)};
  for (int row = 0; row < truth.size(); ++row) {
    verdict.cut_off += face.Contains(feet.u[row], feet.v[row]) ? 0 : 1.0 / truth.size();
  }
  return verdict;
}

// The part of `shape` over a square of this `side` from (corner, corner).
SheetShape PartOf(const SheetShape& shape, double corner, double side) {
  return [=](double u, double v) { return shape(corner + side * u, corner + side * v); };
}

Points SectionsOf(const SheetShape& shape, int sections, int each, double noise,
                  uint64_t seed = 1) {
  Rng rng({seed});
  Points points(3, sections * each);
  for (int row = 0; row < points.size(); ++row) {
    const auto [section, k] = std::div(row, each);
    const Vec3 place = shape(k / (each - 1.0), section / (sections - 1.0));
    (place + noise * Vec3{rng.Normal(), rng.Normal(), rng.Normal()}).Store(points[row]);
  }
  return shapes::Shuffled(points, seed);
}

// Tapered and swept, from the trailing edge over the nose and back.
Vec3 Wing(double u, double v) {
  const double x = (1 + std::cos(shapes::kTurn * u)) / 2;
  const double half = 0.18 * std::sqrt(x) * (1.01 - x);
  const double chord = 1 - 0.4 * v;
  return {chord * x + 0.3 * v, chord * (u < 0.5 ? half : -half) + 0.1 * v * v, 2.5 * v};
}

Points WithRoundedHeights(Points points, double step) {
  for (int row = 0; row < points.size(); ++row) {
    points[row][2] = step * std::round(points[row][2] / step);
  }
  return points;
}

void ExpectWholeSheet(const Result& result, const SheetShape& shape, double rms, int most_size) {
  const Truth truth = AgainstTruth(result, shape);
  EXPECT_LT(truth.errors.rms, rms);
  EXPECT_LT(truth.cut_off, 0.01);
  EXPECT_LE(Recommended(result).size(), most_size);
  EXPECT_LE(Recommended(result).trim_loops.size(), 1);
  EXPECT_THAT(result.remarks.notices, IsEmpty());
}

TEST(OrdinaryDataTest, ACoarseScanKeepsItsPointsBesideACloseUp) {
  for (const auto& [side, count] : {std::pair(0.2, 40'000), {0.03, 100'000}, {0.1, 3000}}) {
    SCOPED_TRACE(side);
    const Points cloud = shapes::Joined(ScanOf(Dunes, 1200, 0.001),
                                        ScanOf(PartOf(Dunes, 0.3, side), count, 0.001, 2));
    const Result result = RunJob(QuickSurface(), cloud).value();
    ExpectWholeSheet(result, Dunes, 0.0005, 50);
    EXPECT_LE(result.outliers.size(), 12);
  }
}

TEST(OrdinaryDataTest, ACoarseScanIsJudgedByItsOwnNoise) {
  const Points cloud =
      shapes::Joined(ScanOf(Dunes, 2000, 0.003), ScanOf(PartOf(Dunes, 0, 0.25), 30'000, 0.0002, 2));
  const Result result = RunJob(QuickSurface(), cloud).value();
  ExpectWholeSheet(result, Dunes, 0.001, 64);
  // Over the close-up itself, the coarse points do stand out.
  const auto beside = [&](int row) { return std::max(cloud[row][0], cloud[row][1]) > 0.3; };
  EXPECT_LE(std::ranges::count_if(result.outliers, beside), 10);
}

TEST(OrdinaryDataTest, RowsThatRepeatMakeNoHoles) {
  const Points once = ScanOf(Dunes, 400, 0.002);
  Points cloud(3);
  for (int copy = 0; copy < 60; ++copy) cloud = shapes::Joined(std::move(cloud), once);
  ExpectWholeSheet(RunJob(QuickSurface(), cloud).value(), Dunes, 0.001, 40);

  Rng rng({7});
  for (double& x : cloud.coordinates()) x += 1e-5 * rng.Normal();
  ExpectWholeSheet(RunJob(QuickSurface(), cloud).value(), Dunes, 0.001, 40);
}

TEST(OrdinaryDataTest, RoundedHeightsMakeNoTerracesAndHideNoBump) {
  const Points dunes = WithRoundedHeights(ScanOf(Dunes, 20'000, 0), 0.03);
  ExpectWholeSheet(RunJob(QuickSurface(), dunes).value(), Dunes, 0.002, 40);

  const SheetShape bump = [](double u, double v) {
    return Vec3{u, v, 0.05 * std::exp(-(Square(u - 0.4) + Square(v - 0.6)) / 0.01)};
  };
  const Result result =
      RunJob(QuickSurface(), WithRoundedHeights(ScanOf(bump, 8000, 0), 0.01)).value();
  EXPECT_LT(AgainstTruth(result, bump).errors.max, 0.007);
}

TEST(OrdinaryDataTest, NoiseThatNeighboursShareIsNotFitted) {
  constexpr int kSide = 110;
  constexpr int kBlur = 5;  // Each blotch is the sum over a square of this many pixels a side.
  constexpr double kNoise = 0.002;
  Rng rng({4});
  std::vector<double> white(Square(kSide + kBlur));
  for (double& value : white) value = rng.Normal();
  Points cloud(3, kSide * kSide);
  for (int row = 0; row < cloud.size(); ++row) {
    const auto [i, j] = std::div(row, kSide);
    double blotch = 0;
    for (int k = 0; k < kBlur * kBlur; ++k) {
      blotch += white[(i + k / kBlur) * (kSide + kBlur) + j + k % kBlur] / kBlur;
    }
    Dunes(i / (kSide - 1.0), j / (kSide - 1.0)).Store(cloud[row]);
    cloud[row][2] += kNoise * (0.8 * blotch + 0.6 * rng.Normal());
  }
  Settings settings = QuickSurface();
  settings.effort = Effort::kNormal;
  ExpectWholeSheet(RunJob(settings, cloud).value(), Dunes, 0.4 * kNoise, 50);
}

TEST(OrdinaryDataTest, SectionsGiveTheSkinBetweenThem) {
  const Result wing = RunJob(QuickSurface(), SectionsOf(Wing, 5, 101, 0)).value();
  ExpectWholeSheet(wing, Wing, 3e-4, 150);
  EXPECT_LT(wing.front[wing.recommended].metrics.at(Objective::kMaxError), 1e-3);
  EXPECT_NEAR(Integrate(Recommended(wing)).area, 4.1, 0.1);

  const Result barrel = RunJob(QuickSurface(), SectionsOf(Barrel, 6, 150, 0.001)).value();
  ExpectWholeSheet(barrel, Barrel, 0.0006, 150);
  EXPECT_TRUE(Recommended(barrel).u.closed());

  ExpectWholeSheet(RunJob(QuickSurface(), SectionsOf(Dunes, 12, 1500, 0.001)).value(), Dunes, 4e-4,
                   50);
}

// Each draw has its own shape, size, sampling, noise, scale, offset and order of rows.
TEST(SurfacePropertyTest, AFitIsNearItsTruthOrCarriesAWarning) {
  const SheetShape gutter = [](double u, double v) {
    return Vec3{0.4 * std::cos(3 * u), 0.4 * std::sin(3 * u), v};
  };
  const SheetShape saddle = [](double u, double v) { return Vec3{u, v, (u - 0.5) * (v - 0.5)}; };
  const std::vector<SheetShape> kinds = {Dunes, Barrel, gutter, saddle};
  constexpr int kDraws = 32;
  constexpr int kEnoughPoints = 100;
  for (uint64_t seed = 0; seed < kDraws; ++seed) {
    Rng rng({seed, 15});
    const SheetShape& kind = kinds[rng.Below(4)];
    const double scale = std::pow(10, rng.Uniform(-4, 5));
    const double offset = rng.Chance(0.5) ? 0 : scale * std::pow(10, rng.Uniform(0, 5));
    const SheetShape shape = [&](double u, double v) {
      return scale * kind(u, v) + Vec3{offset, -offset, offset / 3};
    };
    const int count = static_cast<int>(3 * std::pow(2000, seed / (kDraws - 1.0)));
    const double noise = scale * (rng.Chance(0.2) ? 0 : 0.003 * rng.Uniform());
    Points cloud = ScanOf(shape, count, noise, seed);
    if (const int sampling = count < 100 ? 0 : rng.Below(4); sampling == 1) {
      cloud = shapes::Joined(cloud, ScanOf(PartOf(shape, 0.4, 0.15), 10 * count, noise, seed + 99));
    } else if (sampling == 2) {
      cloud = SectionsOf(shape, 6 + rng.Below(6), std::max(count / 8, 60), noise, seed);
    } else if (sampling == 3) {
      for (int copy = 0; copy < 5; ++copy) cloud = shapes::Joined(cloud, cloud);
    }
    if (rng.Chance(0.5)) cloud = shapes::Shuffled(cloud, seed);
    SCOPED_TRACE(testing::Message() << "seed " << seed << ", " << cloud.size() << " points");

    const absl::StatusOr<Result> result = RunJob(QuickSurface(), cloud);
    if (count < 4) {
      EXPECT_TRUE(absl::IsInvalidArgument(result.status()));
    } else if (!result.value().remarks.notices.empty()) {
      EXPECT_LT(count, kEnoughPoints) << "A false alarm: " << result->remarks.notices[0];
    } else {
      // Few points fix a shape only to about the sagitta over their spacing, and its outline
      // loosely.
      const Truth truth = AgainstTruth(*result, shape);
      EXPECT_LT(truth.errors.rms, noise + scale * (5e-4 + 3.0 / count));
      EXPECT_LT(truth.cut_off, 0.01 + 20.0 / count);
    }
  }
}

TEST(OrdinaryDataTest, NoMemberCurlsRoundABumpOntoItself) {
  const SheetShape panel = [](double u, double v) {
    const double bump = std::exp(-(Square(u - 0.3) + Square(0.65 * (v - 0.55))) / 0.02);
    return Vec3{u, 0.65 * v, 0.04 * bump - 0.2 * Square(u - 0.5)};
  };
  const Points cloud = ScanOf(panel, 2500, 2e-4);
  Settings settings = QuickSurface();
  settings.effort = Effort::kNormal;
  settings.net = {5, 5};
  const Result result = RunJob(settings, cloud).value();
  EXPECT_GE(result.front.size(), 5);
  for (const Member& member : result.front) {
    // No cell of the plan is reached from two distant places in (u, v).
    const Face face(member.surfaces[0]);
    std::map<std::pair<int64_t, int64_t>, Vec3> first_visits;
    int second_visits = 0;
    for (const double u : KnotVector().Samples(150)) {
      for (const double v : KnotVector().Samples(150)) {
        if (!face.Contains(u, v)) continue;
        const Vec3 at = Evaluate(member.surfaces[0], u, v).position;
        const auto visit = first_visits.try_emplace(
            {std::lround(100 * at.x), std::lround(100 * at.y)}, Vec3{u, v, 0});
        second_visits += Norm(visit.first->second - Vec3{u, v, 0}) > 0.3 ? 1 : 0;
      }
    }
    EXPECT_EQ(second_visits, 0);
  }
}

TEST(OrdinaryDataTest, TheEdgesOfASlitTubeMeet) {
  Settings settings = QuickSurface();
  settings.closure = Closure::kOpen;
  settings.net = {9, 5};
  const Surface slit = Recommended(RunJob(settings, ScanOf(Barrel, 2000, 0.001)).value());
  EXPECT_FALSE(slit.u.closed());
  EXPECT_EQ(slit.size(), 45);
  EXPECT_LT(Norm(Evaluate(slit, 0, 0.4).position - Evaluate(slit, 1, 0.4).position), 1e-12);
}

}  // namespace
}  // namespace skerry
