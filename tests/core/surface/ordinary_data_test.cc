// The default surface method on clouds that are no even random scan, through whole jobs.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/cloud/errors.h"
#include "core/kernel/surface_projection.h"
#include "core/spline/face.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"
#include "tests/support/surfaces.h"

namespace skerry {
namespace {

using testing::IsEmpty;

Settings QuickSurface() {
  Settings settings;
  settings.shape = Shape::kSurface;
  settings.effort = Effort::kQuick;
  return settings;
}

const Surface& Recommended(const Result& result) {
  return result.front[result.recommended].surfaces[0];
}

TEST(OrdinaryDataTest, NoMemberCurlsRoundABumpOntoItself) {
  const SheetShape panel = [](double u, double v) {
    const double bump = std::exp(-(Square(u - 0.3) + Square(0.65 * (v - 0.55))) / 0.02);
    return Vec3{u, 0.65 * v, 0.04 * bump - 0.2 * Square(u - 0.5)};
  };
  const Points cloud = ScanOf(panel, 2500, 2e-4);
  const double area = Integrate(Recommended(RunJob(QuickSurface(), cloud).value())).area;
  Settings settings = QuickSurface();
  settings.effort = Effort::kNormal;
  settings.net = {5, 5};
  const Result result = RunJob(settings, cloud).value();
  EXPECT_GE(result.front.size(), 5);
  for (const Member& member : result.front) {
    EXPECT_NEAR(Integrate(member.surfaces[0]).area, area, 0.03 * area);
  }
}

TEST(OrdinaryDataTest, TheEdgesOfASlitTubeMeet) {
  Settings settings = QuickSurface();
  settings.closure = Closure::kOpen;
  settings.net = {9, 5};
  const Surface slit = Recommended(RunJob(settings, ScanOf(Barrel, 2000, 0.001)).value());
  EXPECT_FALSE(slit.u.closed());
  EXPECT_EQ(slit.size(), 45);
  EXPECT_LT(Norm(Evaluate(slit, 0, 0.4).position - Evaluate(slit, 1, 0.4).position), 1e-12);
}

}  // namespace
}  // namespace skerry
