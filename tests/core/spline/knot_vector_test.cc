#include "core/spline/knot_vector.h"

#include <gmock/gmock.h>

#include <numeric>

#include "tests/core/spline/random_splines.h"

namespace skerry::spline_test {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(KnotVectorTest, EvenCubicHasTheTextbookValues) {
  const KnotVector knots = KnotVector::Even(3, 4, true);
  EXPECT_THAT(knots.knots(), ElementsAre(-.75, -.5, -.25, 0, .25, .5, .75, 1, 1.25, 1.5, 1.75));
  const Basis basis = knots.At(0.25, 2);
  EXPECT_EQ(basis.first, 1);
  EXPECT_THAT(basis.value[0],
              ElementsAre(DoubleEq(1 / 6.), DoubleEq(4 / 6.), DoubleEq(1 / 6.), 0, 0, 0));
  EXPECT_THAT(basis.value[1], ElementsAre(-2, 0, 2, 0, 0, 0));
  EXPECT_THAT(basis.value[2], ElementsAre(16, -32, 16, 0, 0, 0));
}

TEST(KnotVectorTest, ListsItsBreaksAndSamples) {
  const KnotVector knots = KnotVector::FromInner(2, std::vector{0.5, 0.5}, false);
  EXPECT_THAT(knots.Breaks(), ElementsAre(0, 0.5, 1));
  EXPECT_THAT(knots.Samples(2), ElementsAre(0, 0.25, 0.5, 0.75, 1));
  EXPECT_EQ(knots.Greville(1), 0.25);
  EXPECT_EQ(knots.Span(0.5), 4);
  EXPECT_EQ(knots.Span(1), 4);
}

TEST(KnotVectorTest, ConfinesByClampingOrWrapping) {
  EXPECT_EQ(KnotVector::Even(3, 5, false).Confine(1.25), 1);
  EXPECT_EQ(KnotVector::Even(3, 5, false).Confine(NAN), 0);
  EXPECT_EQ(KnotVector::Even(3, 5, true).Confine(2.25), 0.25);
  EXPECT_EQ(KnotVector::Even(3, 5, true).Confine(-0.25), 0.75);
}

TEST(KnotVectorTest, CreateNamesWhatIsWrong) {
  const auto fault = [](int degree, std::vector<double> knots, bool closed) {
    return KnotVector::Create(degree, std::move(knots), closed).status().ToString();
  };
  EXPECT_THAT(fault(6, {}, false), HasSubstr("degree"));
  EXPECT_THAT(fault(1, {0, 0, 1}, false), HasSubstr("at least 4"));
  EXPECT_THAT(fault(1, {0, 1, 0, 1}, false), HasSubstr("sorted"));
  EXPECT_THAT(fault(1, {0, 0, 1, NAN}, false), HasSubstr("finite"));
  EXPECT_THAT(fault(1, {0, 1, 1, 2}, false), HasSubstr("domain"));
  EXPECT_THAT(fault(1, {0, 0, 0.5, 1, 1}, true), HasSubstr("seam"));
}

TEST(KnotVectorTest, RandomBasesAreValidAndSumToOne) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Rng rng({seed});
    const KnotVector knots = RandomKnots(rng);
    EXPECT_TRUE(KnotVector::Create(knots.degree(), knots.knots(), knots.closed()).ok());
    EXPECT_EQ(KnotVector::FromInner(knots.degree(), knots.Inner(), knots.closed()), knots);
    for (const double u : {0.0, 1.0, 0.5, rng.Uniform(-2, 2)}) {
      const auto values = knots.At(u).value[0];
      EXPECT_GE(std::ranges::min(values), 0);
      EXPECT_NEAR(std::accumulate(values.begin(), values.end(), 0.0), 1, 1e-14);
    }
  }
}

TEST(KnotVectorTest, SpanPolynomialsAgreeWithTheBasis) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Rng rng({seed});
    const KnotVector knots = RandomKnots(rng);
    const double u = rng.Uniform();
    const int span = knots.Span(u);
    const double s = (u - knots.knots()[span]) / (knots.knots()[span + 1] - knots.knots()[span]);
    const SpanPolynomials rows = knots.Polynomials(span);
    for (int j = 0; j <= knots.degree(); ++j) {
      double value = 0;
      for (int power = kMaxDegree; power >= 0; --power) value = value * s + rows[j][power];
      EXPECT_NEAR(value, knots.At(u).value[0][j], 1e-12) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace skerry::spline_test
