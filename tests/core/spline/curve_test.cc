#include "core/spline/curve.h"

#include <gtest/gtest.h>

#include <numbers>

#include "tests/core/spline/random_splines.h"

namespace skerry::spline_test {
namespace {

using std::numbers::pi;

// Rows 0 to 2 are C, C' and C''.
Points Jet(const Curve& curve, double u) {
  Points jet(curve.dimension(), 3);
  Evaluate(curve, u, jet[0], jet[1], jet[2]);
  return jet;
}

double LargestGap(const Curve& a, const Curve& b) {
  double largest = 0;
  for (const double u : a.knots.Samples(5)) {
    largest = std::max(largest, SquaredDistance(Jet(a, u)[0], Jet(b, u)[0], a.dimension()));
  }
  return std::sqrt(largest);
}

TEST(CurveTest, DerivativesMatchCentralDifferences) {
  constexpr double kH = 1e-6;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Rng rng({seed});
    const Curve curve = RandomCurve(rng);
    const double u = AwayFromKnots(rng);
    const Points jet = Jet(curve, u);
    const Points before = Jet(curve, u - kH);
    const Points after = Jet(curve, u + kH);
    for (int order = 1; order <= 2; ++order) {
      for (int k = 0; k < curve.dimension(); ++k) {
        EXPECT_NEAR(jet[order][k], (after[order - 1][k] - before[order - 1][k]) / (2 * kH),
                    1e-5 * (1 + std::abs(jet[order][k])))
            << "seed " << seed;
      }
    }
  }
}

TEST(CurveTest, ClosedCurvesMeetAtTheSeam) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Rng rng({seed});
    const Curve curve = RandomCurve(rng);
    if (!curve.closed()) continue;
    const Points line = Polyline(curve, 2);
    EXPECT_LT(SquaredDistance(line[0], line[line.size() - 1], curve.dimension()), 1e-26) << seed;
  }
}

TEST(CurveTest, ClampingKeepsTheShape) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Rng rng({seed});
    const Curve curve = RandomCurve(rng);
    const Curve open = Clamped(curve);
    ASSERT_FALSE(open.closed());
    ASSERT_EQ(open.knots.count(), open.size());
    EXPECT_EQ(open.knots.knots().front(), 0);
    EXPECT_EQ(open.knots.knots().back(), 1);
    EXPECT_LT(LargestGap(curve, open), 1e-12) << "seed " << seed;
  }
}

TEST(CurveTest, LengthAndStrainOfAnArc) {
  EXPECT_NEAR(Length(QuarterCircle(3)), 3 * pi / 2, 1e-7);
  EXPECT_NEAR(Strain(QuarterCircle(3)), pi / 2 / 3, 1e-7);
}

TEST(CurveTest, StrainResolvesASharpBend) {
  // y = a x^2 bends by 8 a / 3 in all, nearly all of it within 1 / a of its vertex.
  constexpr double kA = 50;
  const Curve parabola = {KnotVector::Even(2, 3, false), Points(2, {-1, kA, 0, -kA, 1, kA}), {}};
  EXPECT_NEAR(Strain(parabola), 8 * kA / 3, 1e-3);
}

TEST(CurveTest, AStraightOrCollapsedCurveHasNoStrain) {
  const KnotVector knots = KnotVector::Even(3, 4, false);
  const Curve line = {knots, Points(2, {0, 0, 0.3, 0.4, 0.9, 1.2, 3, 4}), {}};
  EXPECT_NEAR(Length(line), 5, 1e-12);
  EXPECT_EQ(Strain(line), 0);
  EXPECT_EQ(Strain({knots, Points(2, 4), {}}), 0);
}

}  // namespace
}  // namespace skerry::spline_test
