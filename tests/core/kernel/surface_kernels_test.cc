// The vectorised surface kernels against plain loops over core/spline's evaluation.
#include <gtest/gtest.h>

#include "core/kernel/surface_gaps.h"
#include "core/kernel/surface_grid.h"
#include "core/kernel/surface_projection.h"
#include "core/kernel/surface_system.h"
#include "hwy/targets.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

// Runs each test on the scalar target too.
class SurfaceKernelTest : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    if (GetParam()) hwy::SetSupportedTargetsForTest(HWY_SCALAR | HWY_EMU128);
  }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Targets, SurfaceKernelTest, testing::Bool());

TEST(SurfaceGridTest, MatchesPlainEvaluation) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Surface surface = RumpledSurface(seed);
    const std::vector<double> u = surface.u.Samples(2), v = surface.v.Samples(3);
    const Points grid = EvaluateGrid(surface, u, v);
    for (int row = 0; row < grid.size(); ++row) {
      const Vec3 plain = Evaluate(surface, u[row / v.size()], v[row % v.size()]).position;
      ASSERT_LT(Norm(plain - Vec3::Load(grid[row])), 1e-13) << "seed " << seed;
    }
  }
}

TEST_P(SurfaceKernelTest, GapsMatchPlainEvaluation) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Surface surface = RumpledSurface(seed);
    const Points points = ScanOf(ShapeOf(surface), seed % 5 == 0 ? 5000 : 40, 0.1, seed);
    Rng rng({seed, 1});
    SurfaceFeet feet;
    for (int row = 0; row < points.size(); ++row) {
      feet.u.push_back(rng.Uniform(-0.1, 1.1));
      feet.v.push_back(rng.Uniform(-0.1, 1.1));
    }
    const Points gaps = GapsFromFeet(SurfaceCells(surface), points, feet);
    for (int row = 0; row < points.size(); ++row) {
      const Vec3 foot = Evaluate(surface, feet.u[row], feet.v[row]).position;
      ASSERT_LT(Norm(foot + Vec3::Load(gaps[row]) - Vec3::Load(points[row])), 1e-13)
          << "seed " << seed;
    }
  }
}

TEST_P(SurfaceKernelTest, FeetAreAsCloseAsAnyDenseSample) {
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Surface surface = RumpledSurface(seed);
    const Points points = ScanOf(ShapeOf(surface), 60, seed % 5 == 0 ? 0.1 : 0.003, seed);
    const Points dense = EvaluateGrid(surface, surface.u.Samples(30), surface.v.Samples(30));
    for (const ProjectionStart start : {ProjectionStart::kCareful, ProjectionStart::kVoxel}) {
      const SurfaceFeet feet = SurfaceProjector(surface, start).Project(points);
      for (int row = 0; row < points.size(); ++row) {
        const Vec3 foot = Evaluate(surface, feet.u[row], feet.v[row]).position;
        ASSERT_NEAR(Norm(foot - Vec3::Load(points[row])), feet.distance[row], 1e-12)
            << "seed " << seed;
        double nearest = HUGE_VAL;
        for (int k = 0; k < dense.size(); ++k)
          nearest = std::min(nearest, SquaredDistance(dense[k], points[row], 3));
        ASSERT_LE(feet.distance[row], 1.001 * std::sqrt(nearest)) << "seed " << seed;
      }
    }
  }
}

TEST_P(SurfaceKernelTest, AFootDoesNotDependOnTheOtherPoints) {
  const Surface surface = RumpledSurface(2);
  const SurfaceProjector projector(surface);
  const Points points = ScanOf(ShapeOf(surface), 500, 0.01);
  const SurfaceFeet together = projector.Project(points);
  for (int row = 0; row < points.size(); row += 25) {
    EXPECT_EQ(projector.Project(points.Rows(std::vector{row})).distance[0], together.distance[row]);
  }
}

// The solved step must minimise the quadratic model that PointTerms describes, with the surface's
// derivatives by its control points and weights taken as central differences.
TEST_P(SurfaceKernelTest, TheStepMinimisesTheFiniteDifferenceModel) {
  constexpr double kTangentWeight = 0.2;
  constexpr double kH = 1e-5;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Surface surface = RumpledSurface(seed);
    const Points points = ScanOf(ShapeOf(surface), 1500, 0.004, seed);
    SurfaceFeet feet = RoughFeet(surface, points);
    Rng rng({seed, 1});
    std::vector<double> weights, pulls;
    for (int row = 0; row < points.size(); ++row) {
      weights.push_back(rng.Uniform(0.5, 2));
      pulls.push_back(rng.Uniform(0.5, 2));
    }
    const SurfaceCells cells(surface);
    CellOrder order;
    order.Sort(cells, feet);
    SurfaceSystem system;
    system.Reset(surface);
    system.AddPoints(cells, order, points, feet, {kTangentWeight, weights, pulls});
    system.Damp(1e-11);
    ASSERT_TRUE(system.Solve()) << "seed " << seed;

    // Surfaces a little way along the solved step (0 and 1) and along a random one (2 and 3).
    std::array<Surface, 4> moved = {surface, surface, surface, surface};
    for (int index = 0; index < surface.size(); ++index) {
      const Vec3 steps[2] = {system.Step(index), {rng.Normal(), rng.Normal(), rng.Normal()}};
      const double weight_steps[2] = {system.WeightStep(index), rng.Normal()};
      for (int k = 0; k < 4; ++k) {
        const double h = k % 2 == 0 ? kH : -kH;
        (Vec3::Load(surface.control[index]) + h * steps[k / 2]).Store(moved[k].control[index]);
        if (!surface.weights.empty()) moved[k].weights[index] += h * weight_steps[k / 2];
      }
    }
    double slope = 0;
    double scale = 0;
    for (int row = 0; row < points.size(); ++row) {
      const double u = feet.u[row], v = feet.v[row];
      const auto shift = [&](int k) {
        return 0.5 / kH *
               (Evaluate(moved[k], u, v).position - Evaluate(moved[k + 1], u, v).position);
      };
      const SurfacePoint at = Evaluate(surface, u, v, 1);
      const Vec3 normal = Unit(Cross(at.du, at.dv));
      const bool on_edge = v == 0 || v == 1 || (!surface.u.closed() && (u == 0 || u == 1));
      const double tangent = on_edge ? 1 : kTangentWeight;
      const Vec3 left =
          weights[row] * shift(0) - pulls[row] * (Vec3::Load(points[row]) - at.position);
      const double term =
          tangent * Dot(left, shift(2)) + (1 - tangent) * Dot(left, normal) * Dot(normal, shift(2));
      slope += term;
      scale += std::abs(term);
    }
    EXPECT_LT(std::abs(slope), 1e-6 * scale) << "seed " << seed;
  }
}

}  // namespace
}  // namespace skerry
