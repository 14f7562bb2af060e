#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "core/cloud/errors.h"
#include "core/kernel/surface_projection.h"
#include "core/papers/candidate_grid.h"
#include "core/papers/nearby_distance.h"
#include "core/papers/sampled_distance.h"
#include "core/papers/scan_distance.h"
#include "core/papers/voxels.h"
#include "tests/core/papers/clouds.h"

namespace skerry::papers {
namespace {

Points Scatter(int dimension, int count, double low, double high, Rng& rng) {
  Points points(dimension, count);
  for (double& x : points.coordinates()) x = rng.Uniform(low, high);
  return points;
}

double BruteMeanSquare(const Points& from, const Points& to) {
  double sum = 0;
  for (int i = 0; i < from.size(); ++i) {
    double least = HUGE_VAL;
    for (int j = 0; j < to.size(); ++j) {
      least = std::min(least, SquaredDistance(from[i], to[j], to.dimension()));
    }
    sum += least;
  }
  return sum / from.size();
}

// A 6 x 7 NURBS patch over the ridge, with every gene moved by about `scatter`.
Surface WobblyPatch(int degree, double scatter, Rng& rng) {
  Surface patch = {
      KnotVector::Even(degree, 6, false), KnotVector::Even(degree, 7, false), Points(3), {}, {}};
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 7; ++j) {
      const std::array point = {0.05 + 0.9 * patch.u.Greville(i), 1.5 * patch.v.Greville(j), 0.0};
      patch.control.Append(point.data());
      patch.weights.push_back(1 + scatter * rng.Normal());
    }
  }
  for (double& x : patch.control.coordinates()) x += scatter * rng.Normal();
  return patch;
}

// `measure` with AVX2, where the CPU has it, must give the bits that the widest vectors give.
template <class Measure>
void ExpectEqualBitsWithAvx2(Measure measure) {
  const double widest = measure();
  if ((hwy::SupportedTargets() & HWY_AVX2) == 0) return;
  hwy::SetSupportedTargetsForTest(HWY_AVX2);
  EXPECT_EQ(measure(), widest);
  hwy::SetSupportedTargetsForTest(0);
}

TEST(SampledDistanceTest, MatchesBruteForceInAnyDimension) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Rng rng({seed});
    const Points points = Scatter(2 + rng.Below(10), 1 + rng.Below(100), -0.5, 0.5, rng);
    const Points samples = Scatter(points.dimension(), 1 + rng.Below(50), -0.5, 0.5, rng);
    const SampledDistance distance(points);
    EXPECT_NEAR(distance.MeanSquare(samples), BruteMeanSquare(points, samples), 1e-6) << seed;
    ExpectEqualBitsWithAvx2([&] { return distance.MeanSquare(samples); });
  }
}

TEST(NearbyDistanceTest, IsCloseToTheTrueDistance) {
  const Points points = Ridge(500);
  for (const int degree : {2, 3, 5}) {
    Rng rng({3});
    const Surface parent = WobblyPatch(degree, 0, rng);
    const Surface child = WobblyPatch(degree, 0.002, rng);
    const NearbyDistance nearby(parent, points, SurfaceProjector(parent).Project(points));
    const double truth = SummariseErrors(SurfaceProjector(child).Project(points).distance).rms;
    EXPECT_NEAR(std::sqrt(nearby.MeanSquare(child)), truth, 1e-4 * truth) << degree;
    ExpectEqualBitsWithAvx2([&] { return nearby.MeanSquare(child); });
  }
}

TEST(CandidateGridTest, FindsTheTrueNearestPointInsideAndOutside) {
  for (uint64_t seed = 0; seed < 6; ++seed) {
    Rng rng({seed});
    const Points points = seed == 0 ? Ridge(400) : Scatter(3, 2 + rng.Below(200), 0, 1, rng);
    const Points places = Scatter(3, 2000, -0.1, 1.1, rng);
    const CandidateGrid grid(points);
    const NearestPoints nearest(points, grid);
    double sum = 0;
    for (int i = 0; i < places.size(); ++i) {
      sum += SquaredDistance(places[i], points[nearest.Row(places[i])], 3);
    }
    EXPECT_DOUBLE_EQ(sum / places.size(), BruteMeanSquare(places, points)) << "seed " << seed;
    EXPECT_DOUBLE_EQ(nearest.MeanSquare(places), sum / places.size()) << "seed " << seed;
    EXPECT_FALSE(grid.Candidates(points[0]).empty());
  }
}

TEST(VoxelsTest, TheFilterKeepsAnEvenSubset) {
  const Points points = Ridge(3000);
  const Points kept = VoxelFilter(points, 300);
  EXPECT_LE(kept.size(), 300);
  EXPECT_GE(kept.size(), 250);
  EXPECT_EQ(BruteMeanSquare(kept, points), 0);
  EXPECT_LT(BruteMeanSquare(points, kept), 0.7 * BruteMeanSquare(points, Ridge(kept.size())));
}

TEST(VoxelsTest, FindsTheCornersOfASheet) {
  const std::array<Vec3, 4> truth = {{{0, 0, 0}, {0, 1.5, 0}, {1, 0, 0}, {1, 1.5, 0}}};
  const std::array<Vec3, 4> corners = FindCorners(Ridge(5000));
  for (int i = 0; i < 4; ++i) EXPECT_LT(Norm(corners[i] - truth[i]), 0.04) << i;
}

TEST(VoxelsTest, AGapInASparseSheetIsNoCorner) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Rng rng({seed});
    Points sheet = Scatter(3, 500, 0, 1, rng);
    for (int row = 0; row < sheet.size(); ++row) sheet[row][2] = 0;
    for (const Vec3 corner : FindCorners(sheet)) {
      EXPECT_GT(std::abs(corner.x - 0.5) + std::abs(corner.y - 0.5), 0.8) << "seed " << seed;
    }
  }
}

TEST(ScanDistanceTest, EachStepLowersItsDistanceAndSparesThePins) {
  const Points points = Ridge(400);
  const CandidateGrid grid(points);
  ScanDistance distance(points, grid, 20, 30);
  for (const Direction direction : {Direction::kF1, Direction::kF2}) {
    Rng rng({4});
    Surface patch = WobblyPatch(3, 0.01, rng);
    const Vec3 pin = Vec3::Load(patch.control[5]);
    for (int step = 0; step < 3; ++step) {
      distance.Anchor(patch);
      const double before = distance.MeanSquare(patch, direction);
      distance.Reposition({&direction, 1}, std::array{5}, patch);
      EXPECT_LT(distance.MeanSquare(patch, direction), before);
    }
    EXPECT_EQ(Norm(Vec3::Load(patch.control[5]) - pin), 0);
  }
}

}  // namespace
}  // namespace skerry::papers
