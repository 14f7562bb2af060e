// Operations on a control net: new knots, a wider domain, bending and the barrier against folds.
#include "core/surface/net.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/kernel/surface_projection.h"
#include "core/surface/bending.h"
#include "core/surface/folds.h"
#include "core/surface/reknot.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

// With overwhelming damping, the step is the energy's downhill slope over twice that damping.
template <class AddTo, class Energy>
void ExpectSlopeMatchesDifference(const Surface& surface, AddTo add_to, Energy energy) {
  constexpr double kDamping = 1e18;
  constexpr double kH = 1e-7;
  SurfaceSystem system;
  system.Reset(surface);
  add_to(system);
  system.Damp(kDamping);
  ASSERT_TRUE(system.Solve());
  Rng rng({7});
  Surface ahead = surface, behind = surface;
  double slope = 0;
  for (int index = 0; index < surface.size(); ++index) {
    const Vec3 direction = {rng.Normal(), rng.Normal(), rng.Normal()};
    (Vec3::Load(surface.control[index]) + kH * direction).Store(ahead.control[index]);
    (Vec3::Load(surface.control[index]) - kH * direction).Store(behind.control[index]);
    slope -= 2 * kDamping * Dot(system.Step(index), direction);
  }
  ASSERT_NE(slope, 0);
  EXPECT_NEAR(slope, (energy(ahead) - energy(behind)) / (2 * kH), 1e-4 * std::abs(slope));
}

// A sheet in which one inner control point is moved by `share` of the way to its neighbour.
Surface Pinched(double share) {
  Surface surface{
      KnotVector::Even(3, 8, false), KnotVector::Even(3, 7, false), Points(3, 56), {}, {}};
  for (int index = 0; index < 56; ++index) {
    const double u = surface.u.Greville(index / 7) + (index == 24 ? 0.2 * share : 0);
    Vec3{u, surface.v.Greville(index % 7), 0}.Store(surface.control[index]);
  }
  return surface;
}

KnotVector WithKnot(const KnotVector& knots, double u) {
  std::vector<double> inner = knots.Inner();
  inner.insert(std::ranges::upper_bound(inner, u), u);
  return KnotVector::FromInner(knots.degree(), inner, knots.closed());
}

TEST(ReknotTest, MoreKnotsKeepTheShape) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Surface surface = RumpledSurface(seed);
    const Surface finer = Reknotted(surface, WithKnot(surface.u, 0.431), WithKnot(surface.v, 0.77));
    ASSERT_GT(finer.size(), surface.size());
    for (const double t : {0.0, 0.3, 0.62, 1.0}) {
      EXPECT_LT(Norm(Evaluate(surface, t, 1 - t).position - Evaluate(finer, t, 1 - t).position),
                1e-11)
          << "seed " << seed;
    }
  }
}

TEST(ReknotTest, WideningKeepsTheShapeAndAddsARim) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Surface surface = RumpledSurface(seed);
    const Surface wider = Widened(surface, 0.02);
    const SurfaceFeet feet = RoughFeet(wider, ScanOf(ShapeOf(surface), 300, 0, seed));
    EXPECT_LT(*std::max_element(feet.distance.begin(), feet.distance.end()), 1e-9)
        << "seed " << seed;
    EXPECT_GT(*std::min_element(feet.v.begin(), feet.v.end()), 0.015) << "seed " << seed;
  }
}

TEST(BendingTest, AnEvenPlaneCostsNothing) {
  const Surface plane = Pinched(0);
  EXPECT_LT(Bending(plane, SideLengths(plane), 1, 5).Energy(plane), 1e-24);
  EXPECT_EQ(FoldBarrier(plane, 1).Cost(plane), 0);
}

TEST(BendingTest, OnlySwervingWeighsAnUnevenPlane) {
  const Surface plane = Pinched(0.5);
  const auto energy = [&](double curving, double swerving) {
    return Bending(plane, {1, 1}, curving, swerving).Energy(plane);
  };
  EXPECT_GT(energy(1, 1), 0.1);
  EXPECT_NEAR(energy(0, 3), 3 * energy(1, 1), 1e-12);
}

TEST(BendingTest, SlopeMatchesCentralDifference) {
  for (const uint64_t seed : {0, 1, 5, 8, 9}) {
    const Surface surface = RumpledSurface(seed);
    const Bending bending(surface, SideLengths(surface), 0.7, 4);
    ExpectSlopeMatchesDifference(
        surface, [&](SurfaceSystem& system) { bending.AddTo(surface, system); },
        [&](const Surface& moved) { return bending.Energy(moved); });
  }
}

TEST(FoldsTest, BarrierSlopeMatchesCentralDifference) {
  for (const double share : {0.7, 0.9, 1.3}) {
    const Surface surface = Pinched(share);
    const FoldBarrier barrier(surface, 2);
    ExpectSlopeMatchesDifference(
        surface, [&](SurfaceSystem& system) { barrier.AddTo(surface, system); },
        [&](const Surface& moved) { return barrier.Cost(moved); });
  }
}

TEST(FoldsTest, CountsOnlyWhereTheSurfaceTurnsOver) {
  EXPECT_EQ(SurveyPatch(Pinched(0.9), 8).folds, 0);
  EXPECT_GT(SurveyPatch(Pinched(6), 8).folds, 0);
}

}  // namespace
}  // namespace skerry
