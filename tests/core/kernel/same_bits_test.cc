// Whole jobs give the same front, bit for bit, on any number of threads and at any vector width.
#include <gtest/gtest.h>

#include "hwy/targets.h"
#include "tests/support/run_job.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

struct BitsCase {
  const char* name;
  Shape shape;
  SheetShape truth;
  int count;
  bool rational;
};

class SameBitsTest : public testing::TestWithParam<BitsCase> {
 protected:
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  static std::vector<Member> Front(int threads) {
    Settings settings;
    settings.shape = GetParam().shape;
    settings.rational = GetParam().rational;
    settings.effort = Effort::kQuick;
    settings.islands = 3;
    return RunJob(settings, ScanOf(GetParam().truth, GetParam().count, 0.002), {.threads = threads})
        .value()
        .front;
  }
};

Vec3 Coil(double t, double /*unused*/) { return {std::cos(9 * t), std::sin(9 * t), t}; }

// The large sheet is there because the kernels share out only long loops.
INSTANTIATE_TEST_SUITE_P(
    Jobs, SameBitsTest,
    testing::Values(BitsCase{"Curve", Shape::kCurve, Coil, 600, false},
                    BitsCase{"LargeSheet", Shape::kSurface, Dunes, 70'000, false},
                    BitsCase{"RationalTube", Shape::kSurface, Barrel, 1500, true}),
    [](const auto& info) { return info.param.name; });

TEST_P(SameBitsTest, OnOneThreadAndOnTwo) { EXPECT_TRUE(Front(1) == Front(2)); }

TEST_P(SameBitsTest, FromAvx2AndAvx512) {
#if HWY_ARCH_X86
  if ((hwy::SupportedTargets() & HWY_AVX3) == 0) GTEST_SKIP() << "This CPU has no AVX-512.";
  const std::vector<Member> wide = Front(1);
  hwy::SetSupportedTargetsForTest(HWY_AVX2);
  EXPECT_TRUE(Front(1) == wide);
#else
  GTEST_SKIP() << "This is no x86 CPU.";
#endif
}

}  // namespace
}  // namespace skerry
