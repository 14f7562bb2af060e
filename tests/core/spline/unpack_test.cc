#include <gtest/gtest.h>

#include "core/base/archive.h"
#include "core/spline/surface.h"

namespace skerry {
namespace {

template <class T>
bool Survives(const T& value) {
  return Unpack<T>(Pack(value)).ok();
}

TEST(UnpackTest, RefusesKnotsThatEvaluationWouldOverrun) {
  const auto unpacks = [](int degree, const std::vector<double>& knots) {
    return Unpack<KnotVector>(Pack(std::tuple(degree, false, knots))).ok();
  };
  EXPECT_TRUE(unpacks(1, {0, 0, 1, 1}));
  EXPECT_FALSE(unpacks(1, {0, 0, 1}));
  EXPECT_FALSE(unpacks(1, {0, 1, 0, 1}));
  EXPECT_FALSE(unpacks(9, std::vector<double>(20)));
}

TEST(UnpackTest, RefusesControlPointsThatDoNotMatchTheKnots) {
  const KnotVector four = KnotVector::Even(3, 4, false);
  EXPECT_TRUE(Survives(Curve{four, Points(2, 4), {}}));
  EXPECT_FALSE(Survives(Curve{four, Points(2, 3), {}}));
  EXPECT_FALSE(Survives(Curve{four, Points(2, 4), {1, 1}}));
  EXPECT_TRUE(Survives(Surface{four, four, Points(3, 16), {}, {}}));
  EXPECT_FALSE(Survives(Surface{four, four, Points(3, 15), {}, {}}));
}

}  // namespace
}  // namespace skerry
