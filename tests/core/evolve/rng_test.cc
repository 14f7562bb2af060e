#include "core/evolve/rng.h"

#include <gtest/gtest.h>

#include <array>

namespace skerry {
namespace {

TEST(RngTest, AnEmptyKeyGivesSplitMix64FromZero) {
  Rng rng({});
  EXPECT_EQ(rng.Next(), 0xe220a8397b1dcdafU);
  EXPECT_EQ(rng.Next(), 0x6e789e6aa1b965f4U);
}

TEST(RngTest, AKeyFixesEveryValue) {
  Rng rng({1, 2, 3});
  EXPECT_EQ(rng.Next(), 0x1467336edb962514U);
  EXPECT_EQ(rng.Uniform(), 0.470304050601674);
  EXPECT_EQ(rng.Below(1000), 918);
  EXPECT_DOUBLE_EQ(rng.Normal(), 0.5653761805801109);
  EXPECT_NE(Rng({1, 2}).Next(), Rng({2, 1}).Next());
}

TEST(RngTest, DrawsHaveTheRightMoments) {
  constexpr int kDraws = 100'000;
  Rng rng({7});
  double sum = 0;
  double squares = 0;
  std::array<double, 3> counts{};
  for (int i = 0; i < kDraws; ++i) {
    const double x = rng.Normal();
    sum += x;
    squares += x * x;
    ++counts[rng.Weighted(std::array{1.0, 0.0, 3.0})];
  }
  EXPECT_NEAR(sum / kDraws, 0, 0.01);
  EXPECT_NEAR(squares / kDraws, 1, 0.02);
  EXPECT_NEAR(counts[0] / kDraws, 0.25, 0.01);
  EXPECT_EQ(counts[1], 0);
}

}  // namespace
}  // namespace skerry
