#include "core/spline/face.h"

#include <gtest/gtest.h>

#include <numbers>

#include "tests/core/spline/random_splines.h"

namespace skerry::spline_test {
namespace {

constexpr double kQuarterTurn = std::numbers::pi / 2;

// The unit square, with x = u and y = v.
Surface UnitPlane() { return {{}, {}, Points(3, {0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, 0}), {}, {}}; }

Curve Polygon(std::vector<double> corners) {
  const Points control(2, std::move(corners));
  return {KnotVector::Even(1, control.size(), true), control, {}};
}

// Turns a profile of (radius, height) by a quarter about the z axis.
Surface Revolved(const Curve& profile) {
  const Curve arc = QuarterCircle(1);
  Surface surface = {arc.knots, profile.knots, Points(3), {}, {}};
  for (int i = 0; i < arc.size(); ++i) {
    for (int j = 0; j < profile.size(); ++j) {
      const double* p = profile.control[j];
      const std::array<double, 3> point = {p[0] * arc.control[i][0], p[0] * arc.control[i][1],
                                           p[1]};
      surface.control.Append(point.data());
      surface.weights.push_back(arc.weights[i] * profile.weights[j]);
    }
  }
  return surface;
}

TEST(FaceTest, APlaneHasOnlyArea) {
  const FaceIntegrals sums = Integrate(UnitPlane());
  EXPECT_NEAR(sums.area, 1, 1e-12);
  EXPECT_EQ(sums.strain, 0);
  EXPECT_EQ(sums.Ellipticity(), 0);
  EXPECT_TRUE(Face(UnitPlane()).Contains(0.3, 1));
}

TEST(FaceTest, ASphereBendsOneWay) {
  const Surface octant = Revolved(QuarterCircle(2));
  const PrincipalCurvatures bend = Curvatures(Evaluate(octant, 0.3, 0.6, 2));
  EXPECT_NEAR(bend.high, -0.5, 1e-7);
  EXPECT_NEAR(bend.low, -0.5, 1e-7);
  EXPECT_EQ(Curvatures(Evaluate(octant, 0.3, 1, 2)).low, 0);  // The pole has no normal.
  const FaceIntegrals sums = Integrate(octant);
  EXPECT_NEAR(sums.area, 4 * kQuarterTurn, 1e-8);
  EXPECT_NEAR(sums.strain, 2 * kQuarterTurn, 1e-8);
  EXPECT_NEAR(sums.Ellipticity(), 0, 1e-12);
}

TEST(FaceTest, ACylinderBendsInOneDirection) {
  const Surface wall = Revolved({{}, Points(2, {2, 0, 2, 3}), {1, 1}});
  const PrincipalCurvatures bend = Curvatures(Evaluate(wall, 0.3, 0.6, 2));
  EXPECT_NEAR(bend.high, 0, 1e-12);
  EXPECT_NEAR(bend.low, -0.5, 1e-12);
  const FaceIntegrals sums = Integrate(wall);
  EXPECT_NEAR(sums.area, 6 * kQuarterTurn, 1e-8);
  EXPECT_NEAR(sums.strain, 1.5 * kQuarterTurn, 1e-8);
  EXPECT_NEAR(sums.Ellipticity(), 0, 1e-12);
}

TEST(FaceTest, ASaddleBendsBothWays) {
  // z = x y over [-1, 1]^2 has, with w = 1 + x^2 + y^2, H = -x y / w^1.5 and K = -1 / w^2.
  const Surface saddle = {{}, {}, Points(3, {-1, -1, 1, -1, 1, -1, 1, -1, -1, 1, 1, 1}), {}, {}};
  const PrincipalCurvatures bend = Curvatures(Evaluate(saddle, 0.5, 0.5, 2));
  EXPECT_NEAR(bend.high, 1, 1e-12);
  EXPECT_NEAR(bend.low, -1, 1e-12);
  constexpr int kSteps = 400;
  double strain = 0;
  for (int i = 0; i < kSteps; ++i) {
    for (int j = 0; j < kSteps; ++j) {
      const double x = (i + 0.5) / kSteps;
      const double y = (j + 0.5) / kSteps;
      const double w = 1 + x * x + y * y;
      strain += (4 * Square(x * y) / w + 2) / std::pow(w, 1.5) * 4 / Square(kSteps);
    }
  }
  const FaceIntegrals sums = Integrate(saddle);
  EXPECT_NEAR(sums.strain, strain, 1e-4);
  EXPECT_NEAR(sums.signed_strain, 0, 1e-12);
  EXPECT_NEAR(sums.Ellipticity(), 1 - 1 / (strain * strain + 1), 1e-5);
}

TEST(FaceTest, TrimLoopsCutByTheEvenOddRule) {
  Surface plate = UnitPlane();
  plate.trim_loops = {Polygon({0, 0, 1, 0, 0, 0.9}), Polygon({.1, .1, .3, .1, .3, .4, .1, .4})};
  const Face face(plate);
  EXPECT_TRUE(face.Contains(0.9, 0.05));
  EXPECT_TRUE(face.Contains(0.05, 0.1));  // Level with two corners.
  EXPECT_FALSE(face.Contains(0.2, 0.2));
  EXPECT_FALSE(face.Contains(0.6, 0.6));
  EXPECT_FALSE(face.Contains(0.1, -3));
  EXPECT_FALSE(Face(Transposed(plate)).Contains(0.35, 0.2));
  EXPECT_NEAR(Integrate(plate).area, 0.45 - 0.06, 2e-3);
}

}  // namespace
}  // namespace skerry::spline_test
