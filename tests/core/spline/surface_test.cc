#include "core/spline/surface.h"

#include <gtest/gtest.h>

#include "tests/core/spline/random_splines.h"

namespace skerry::spline_test {
namespace {

void ExpectSlope(Vec3 slope, Vec3 before, Vec3 after, double step) {
  EXPECT_LT(Norm(slope - (0.5 / step) * (after - before)), 1e-5 * (1 + Norm(slope)));
}

TEST(SurfaceTest, DerivativesMatchCentralDifferences) {
  constexpr double kH = 1e-6;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Rng rng({seed});
    const Surface surface = RandomSurface(rng);
    const double u = AwayFromKnots(rng);
    const double v = AwayFromKnots(rng);
    const SurfacePoint at = Evaluate(surface, u, v, 2);
    const SurfacePoint left = Evaluate(surface, u - kH, v, 1);
    const SurfacePoint right = Evaluate(surface, u + kH, v, 1);
    const SurfacePoint below = Evaluate(surface, u, v - kH, 1);
    const SurfacePoint above = Evaluate(surface, u, v + kH, 1);
    ExpectSlope(at.du, left.position, right.position, kH);
    ExpectSlope(at.dv, below.position, above.position, kH);
    ExpectSlope(at.duu, left.du, right.du, kH);
    ExpectSlope(at.duv, below.du, above.du, kH);
    ExpectSlope(at.dvv, below.dv, above.dv, kH);
  }
}

TEST(SurfaceTest, IsoLinesGiveTheSameBits) {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Rng rng({seed});
    const Surface surface = RandomSurface(rng);
    const double u = rng.Uniform();
    const double v = rng.Uniform();
    IsoLine line(surface, 2);
    line.MoveTo(surface.v.At(v, 2));
    const SurfacePoint point = line.At(surface.u.At(u, 2));
    EXPECT_EQ(Norm(point.position - Evaluate(surface, u, v).position), 0) << "seed " << seed;
    EXPECT_EQ(Norm(point.duv - Evaluate(surface, u, v, 2).duv), 0) << "seed " << seed;
  }
}

TEST(SurfaceTest, ChangesOfBasisKeepTheShape) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Rng rng({seed});
    const Surface surface = RandomSurface(rng);
    const Surface open = Clamped(surface);
    const Surface flipped = Transposed(surface);
    ASSERT_FALSE(open.u.closed() || open.v.closed());
    for (int trial = 0; trial < 10; ++trial) {
      const double u = rng.Uniform();
      const double v = rng.Uniform();
      const Vec3 truth = Evaluate(surface, u, v).position;
      EXPECT_LT(Norm(Evaluate(open, u, v).position - truth), 1e-12);
      EXPECT_LT(Norm(Evaluate(flipped, v, u).position - truth), 1e-12);
    }
  }
}

}  // namespace
}  // namespace skerry::spline_test
