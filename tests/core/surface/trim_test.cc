#include "core/surface/trim.h"

#include <gtest/gtest.h>

#include "core/spline/face.h"
#include "core/surface/contours.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

using Region = std::function<bool(double u, double v)>;

SurfaceFeet FeetAt(const Points& points) {
  SurfaceFeet feet;
  for (int row = 0; row < points.size(); ++row) {
    feet.u.push_back(points[row][0]);
    feet.v.push_back(points[row][1]);
  }
  return feet;
}

SurfaceFeet RandomFeet(int count, uint64_t seed, const Region& region = nullptr) {
  return FeetAt(ScanOf(
      [](double u, double v) {
        return Vec3{u, 0.05 + 0.9 * v, 0};
      },
      count, 0, seed, region));
}

// The unit square in the plane, trimmed to the feet.
Surface TrimmedSquare(const SurfaceFeet& feet) {
  Surface square{{}, {}, Points(3, {0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, 0}), {}, {}};
  square.trim_loops = TrimLoops(square, feet);
  return square;
}

double ShareInside(const Surface& surface, const SurfaceFeet& feet) {
  const Face face(surface);
  double inside = 0;
  for (size_t i = 0; i < feet.u.size(); ++i) inside += face.Contains(feet.u[i], feet.v[i]) ? 1 : 0;
  return inside / feet.u.size();
}

TEST(TrimTest, FindsTheOutlineAndTheHoleOnFewControlPoints) {
  const Region plate = [](double u, double v) {
    return u > 0.05 && u < 0.95 && (u < 0.6 || v < 0.5) && std::hypot(u - 0.3, v - 0.3) > 0.15;
  };
  const double area = 0.9 * (0.9 - 0.35 * 0.5 - std::numbers::pi * Square(0.15));
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const SurfaceFeet feet = RandomFeet(5000, seed, plate);
    const Surface face = TrimmedSquare(feet);
    ASSERT_EQ(face.trim_loops.size(), 2) << "seed " << seed;
    EXPECT_LE(face.trim_loops[0].size(), 45) << "seed " << seed;
    EXPECT_LE(face.trim_loops[1].size(), 16) << "seed " << seed;
    EXPECT_NEAR(Integrate(face).area, area, 0.04 * area) << "seed " << seed;
    EXPECT_GT(ShareInside(face, feet), 0.999) << "seed " << seed;
  }
}

TEST(TrimTest, KeepsTheCornersOfAGrid) {
  Points grid(3);
  for (int i = 0; i < 60; ++i) {
    for (int j = 0; j < 60; ++j)
      grid.Append(std::array{0.2 + 0.01 * i, 0.2 + 0.01 * j, 0.0}.data());
  }
  const Surface face = TrimmedSquare(FeetAt(grid));
  ASSERT_EQ(face.trim_loops.size(), 1);
  EXPECT_EQ(face.trim_loops[0].size(), 12);
  EXPECT_EQ(ShareInside(face, FeetAt(grid)), 1);
}

TEST(TrimTest, SparseSamplingIsNoHole) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    Rng rng({seed, 2});
    const Region thinned = [&rng](double u, double v) {
      return std::hypot(u - 0.5, v - 0.5) > 0.3 || rng.Chance(0.2);
    };
    EXPECT_EQ(TrimmedSquare(RandomFeet(4000, seed, thinned)).trim_loops.size(), 1)
        << "seed " << seed;
  }
}

TEST(TrimTest, AGapWhereTheParametersCrowdIsNoHole) {
  const SurfaceFeet feet =
      RandomFeet(5000, 1, [](double u, double v) { return std::hypot(u - 0.5, v - 0.5) > 0.06; });
  EXPECT_EQ(TrimmedSquare(feet).trim_loops.size(), 2);
  // The middle third of u covers a hundredth of this plane.
  const Surface crowded{KnotVector::Even(1, 4, false),
                        {},
                        Points(3, {0,     0, 0, 0,     1, 0, 0.495, 0, 0, 0.495, 1, 0,
                                   0.505, 0, 0, 0.505, 1, 0, 1,     0, 0, 1,     1, 0}),
                        {},
                        {}};
  EXPECT_EQ(TrimLoops(crowded, feet).size(), 1);
}

TEST(TrimTest, TheGapsBetweenScanLinesAreNoHoles) {
  SurfaceFeet feet = RandomFeet(8000, 1);
  for (double& v : feet.v) v = std::round(v * 20) / 20;
  const Surface face = TrimmedSquare(feet);
  EXPECT_EQ(face.trim_loops.size(), 1);
  EXPECT_NEAR(Integrate(face).area, 0.9, 0.04);
}

TEST(TrimTest, LoopsNeverCrossAndStayInTheDomain) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const Region lace = [seed](double u, double v) {
      return std::sin(13 * u + seed) * std::cos(11 * v + 2 * seed) + 0.6 * std::sin(17 * u * v) <
             0.35;
    };
    std::vector<Points> polygons;
    for (const Curve& loop : TrimmedSquare(RandomFeet(1000 + 600 * seed, seed, lace)).trim_loops) {
      for (const double x : loop.control.coordinates())
        ASSERT_TRUE(x >= 0 && x <= 1) << "seed " << seed;
      polygons.push_back(Polyline(loop, 20));
      polygons.back().coordinates().resize(2 * (polygons.back().size() - 1));
    }
    EXPECT_FALSE(polygons.empty()) << "seed " << seed;
    EXPECT_FALSE(AnyCross(polygons)) << "seed " << seed;
  }
}

TEST(TrimTest, ATubesFaceIsWholeAcrossItsSeam) {
  Surface tube = RumpledSurface(8);
  ASSERT_TRUE(tube.u.closed());
  for (uint64_t seed = 0; seed < 10; ++seed) {
    tube.trim_loops = TrimLoops(tube, RandomFeet(4000, seed));
    ASSERT_EQ(tube.trim_loops.size(), 1) << "seed " << seed;
    const Face face(tube);
    for (double v = 0.0005; v < 1; v += 0.001) {
      ASSERT_EQ(face.Contains(1e-9, v), face.Contains(1 - 1e-9, v))
          << "seed " << seed << ", v " << v;
    }
    EXPECT_TRUE(face.Contains(1e-9, 0.5));
  }
}

}  // namespace
}  // namespace skerry
