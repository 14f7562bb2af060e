#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "core/base/statistics.h"
#include "core/evolve/rng.h"
#include "core/kernel/curve_assembly.h"
#include "core/kernel/curve_least_squares.h"
#include "core/kernel/curve_projection.h"
#include "hwy/targets.h"

namespace skerry::curve_kernels_test {
namespace {

Points Scatter(int dimension, int count, Rng& rng) {
  Points points(dimension, count);
  for (double& x : points.coordinates()) x = rng.Uniform(-1, 1);
  return points;
}

// Every mix of degree, closure, weights and dimension comes up as the seed runs to 60.
Curve Tangle(int seed, Rng& rng) {
  std::vector<double> inner(6 + rng.Below(6));
  for (size_t i = 0; i < inner.size(); ++i) inner[i] = (i + rng.Uniform(0.2, 0.9)) / inner.size();
  Curve curve{KnotVector::FromInner(1 + seed % 5, inner, seed % 2 == 0), {}, {}};
  curve.control = Scatter(std::array{2, 3, 9}[seed % 3], curve.knots.distinct_count(), rng);
  for (int i = 0; seed % 4 < 2 && i < curve.size(); ++i)
    curve.weights.push_back(rng.Uniform(0.4, 2));
  return curve;
}

double Gap(const Curve& curve, double u, const double* point) {
  std::vector<double> place(curve.dimension());
  Evaluate(curve, u, place.data());
  return std::sqrt(SquaredDistance(place.data(), point, curve.dimension()));
}

TEST(CurveProjectionTest, NoSampleOfTheCurveIsCloserThanTheFoot) {
  for (int seed = 0; seed < 60; ++seed) {
    Rng rng({static_cast<uint64_t>(seed)});
    const Curve curve = Tangle(seed, rng);
    const Points points = Scatter(curve.dimension(), 70, rng);
    const Points line = Polyline(curve, 300);
    const CurveFeet feet = CurveProjector(curve).Project(points);
    for (int row = 0; row < points.size(); ++row) {
      double nearest = std::numeric_limits<double>::infinity();
      for (int i = 0; i < line.size(); ++i) {
        nearest = std::min(nearest, SquaredDistance(line[i], points[row], line.dimension()));
      }
      ASSERT_LE(feet.distance[row], std::sqrt(nearest) + 1e-7) << "seed " << seed;
      ASSERT_NEAR(Gap(curve, feet.u[row], points[row]), feet.distance[row], 1e-10) << seed;
    }
  }
}

TEST(CurveProjectionTest, PointsOnTheCurveAreAtNoDistanceAtAnyScale) {
  for (const double scale : {1e-9, 1.0, 1e9}) {
    Rng rng({7});
    Curve curve = Tangle(17, rng);
    for (double& x : curve.control.coordinates()) x = scale * (x + 100);
    for (const double distance : CurveProjector(curve).Project(Polyline(curve, 7)).distance) {
      EXPECT_LT(distance, 1e-11 * scale);
    }
  }
}

TEST(CurveProjectionTest, ACurveMayShrinkToAPoint) {
  const Curve dot{KnotVector::Even(3, 5, false), Points(2, 5), {}};
  EXPECT_DOUBLE_EQ(CurveProjector(dot).Project(Points(2, {3.0, 4.0})).distance[0], 5);
}

TEST(CurveLeastSquaresTest, RecoversTheCurveThatMadeThePoints) {
  for (int seed = 0; seed < 60; ++seed) {
    Rng rng({static_cast<uint64_t>(seed)});
    const Curve curve = Tangle(seed, rng);
    const Curve fit = FitCurveAt(curve.knots, Polyline(curve, 8), curve.knots.Samples(8),
                                 curve.weights, seed % 7 < 3);
    for (size_t i = 0; i < curve.control.coordinates().size(); ++i) {
      ASSERT_NEAR(fit.control.coordinates()[i], curve.control.coordinates()[i], 1e-7) << seed;
    }
  }
}

TEST(CurveLeastSquaresTest, TwoPointsGiveTheLineBetweenThem) {
  const std::vector<double> u = {0, 1};
  const Curve fit = FitCurveAt(KnotVector::Even(3, 9, false), Points(2, {0.0, 1, 8, 1}), u);
  for (int i = 0; i < 9; ++i) {
    EXPECT_NEAR(fit.control[i][0], i, 1e-6);
    EXPECT_NEAR(fit.control[i][1], 1, 1e-6);
  }
}

// Points with arbitrary feet on the fourth span of a curve.
struct SpanCase {
  explicit SpanCase(int seed) {
    Rng rng({static_cast<uint64_t>(seed)});
    curve = Tangle(seed, rng);
    points = Scatter(curve.dimension(), 1 + rng.Below(200), rng);
    for (int row = 0; row < points.size(); ++row) {
      feet.push_back({.row = row, .piece = 3, .s = rng.Uniform(), .pinned = row % 5 == 0});
      grips.push_back({rng.Uniform(), rng.Uniform()});
    }
  }
  int span() const { return curve.knots.degree() + 3; }

  SpanEquations Assemble(double tangential) const {
    CurvePieces pieces;
    Tabulate(curve, pieces);
    SpanEquations equations;
    AssembleSpan(curve, pieces, span(), points, feet, grips, Indices(points.size()), tangential,
                 equations);
    return equations;
  }

  // The feet's places once unknown `index` has moved by `step`.
  Points Places(int index, double step) const {
    Curve moved = curve;
    const int degree = curve.knots.degree();
    const int dimension = curve.dimension();
    const int weights = curve.weights.empty() ? 0 : degree + 1;
    const auto control = [&](int j) { return curve.knots.Wrap(span() - degree + j); };
    if (const int rest = index - (degree + 1) * dimension; rest < 0) {
      moved.control[control(index / dimension)][index % dimension] += step;
    } else if (rest < weights) {
      moved.weights[control(rest)] *= std::exp(step);
    } else {
      std::get<2>(moved.knots.Fields())[span() + 1 - degree + rest - weights] += step;
    }
    const std::vector<double>& knots = moved.knots.knots();
    Points places(dimension, points.size());
    for (const Foot& foot : feet) {
      Evaluate(moved, std::lerp(knots[span()], knots[span() + 1], foot.s), places[foot.row]);
    }
    return places;
  }

  // The sum over the points of weight a' W b, where W scales the tangential part.
  double Product(const Points& a, const Points& b, double tangential, double Grip::*weight) const {
    const std::vector<double>& knots = curve.knots.knots();
    const int dimension = curve.dimension();
    Points jet(dimension, 2);
    double sum = 0;
    for (const Foot& foot : feet) {
      Evaluate(curve, std::lerp(knots[span()], knots[span() + 1], foot.s), jet[0], jet[1]);
      const double along = Dot(a[foot.row], jet[1], dimension) *
                           Dot(b[foot.row], jet[1], dimension) / Dot(jet[1], jet[1], dimension);
      sum += grips[foot.row].*weight * (Dot(a[foot.row], b[foot.row], dimension) -
                                        (foot.pinned ? 0 : (1 - tangential) * along));
    }
    return sum;
  }

  Curve curve;
  Points points;
  std::vector<Foot> feet;
  std::vector<Grip> grips;
};

Points Difference(Points a, const Points& b, double divisor) {
  for (size_t i = 0; i < a.coordinates().size(); ++i) {
    a.coordinates()[i] = (a.coordinates()[i] - b.coordinates()[i]) / divisor;
  }
  return a;
}

TEST(CurveAssemblyTest, MatchesCentralDifferences) {
  constexpr double kStep = 1e-6;
  constexpr double kTangential = 0.2;
  for (int seed = 0; seed < 20; ++seed) {
    const SpanCase c(seed);
    const SpanEquations equations = c.Assemble(kTangential);
    const Points residual = Difference(c.points, c.Places(0, 0), 1);
    std::vector<Points> columns;
    for (int a = 0; a < equations.size; ++a) {
      columns.push_back(Difference(c.Places(a, kStep), c.Places(a, -kStep), 2 * kStep));
      const double right = c.Product(columns[a], residual, kTangential, &Grip::pull);
      ASSERT_NEAR(equations.right[a], right, 1e-4 * (1 + std::abs(right))) << seed << " " << a;
      for (int b = a % 3; b <= a; b += 3) {
        const double entry = c.Product(columns[a], columns[b], kTangential, &Grip::weight);
        ASSERT_NEAR(equations.matrix[a * equations.stride + b], entry, 1e-4 * (1 + std::abs(entry)))
            << seed << " " << a << " " << b;
      }
    }
  }
}

TEST(CurveKernelsTest, Avx2AndAvx512GiveTheSameBits) {
  if ((hwy::SupportedTargets() & HWY_AVX3) == 0) GTEST_SKIP() << "This CPU has no AVX-512.";
  const auto run = [](int64_t target) {
    hwy::SetSupportedTargetsForTest(target);
    std::vector<std::vector<double>> results;
    for (int seed = 0; seed < 20; ++seed) {
      const SpanCase c(seed);
      const SpanEquations equations = c.Assemble(0.01);
      const CurveFeet feet = CurveProjector(c.curve).Project(c.points);
      results.insert(results.end(), {equations.right, feet.u, feet.distance});
      for (int row = 0; row < equations.size; ++row) {
        const auto begin = equations.matrix.begin() + row * equations.stride;
        results.emplace_back(begin, begin + equations.size);
      }
    }
    hwy::SetSupportedTargetsForTest(0);
    return results;
  };
  EXPECT_TRUE(run(HWY_AVX2) == run(HWY_AVX3));
}

}  // namespace
}  // namespace skerry::curve_kernels_test
