#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/fair/criteria.h"
#include "core/spline/face.h"
#include "core/surface/least_squares.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"

namespace skerry::fairing {
namespace {

using Patch = shapes::Place (*)(double, double);

// A biquintic close to a patch over the unit square, and its criteria.
struct Fitted {
  explicit Fitted(Patch patch, double noise = 0) {
    points = shapes::Draw(900, noise, 1, [&](int i, Rng&) {
      feet.u.push_back(std::floor(i / 30.0) / 29);
      feet.v.push_back(i % 30 / 29.0);
      return patch(feet.u.back(), feet.v.back());
    });
    const KnotVector knots = KnotVector::Even(5, 8, false);
    surface = FitSurfaceAt(knots, knots, points, feet, 1e-12);
  }

  Points points;
  SurfaceFeet feet;
  Surface surface;
};

void ExpectIntegrals(Patch patch, double strain, double signed_strain) {
  const Fitted fit(patch);
  const Triple values =
      Criteria(fit.surface, fit.points, fit.feet, 24, 0).Evaluate(fit.surface.control, {}, nullptr);
  EXPECT_NEAR(values[0], 0, 1e-12);
  EXPECT_NEAR(values[1], strain, 1e-3);
  EXPECT_NEAR(values[2], (FaceIntegrals{0, strain, signed_strain}.Ellipticity()), 1e-3);
}

TEST(CriteriaTest, MatchTheClosedForms) {
  ExpectIntegrals([](double u, double v) { return shapes::Place{u, v, u - 2 * v}; }, 0, 0);
  // A sphere's strain is twice its solid angle, whatever its radius.
  const auto sphere = [](double u, double v) {
    return shapes::Place{3 * std::cos(u) * std::cos(v), 3 * std::sin(u) * std::cos(v),
                         3 * std::sin(v)};
  };
  ExpectIntegrals(sphere, 2 * std::sin(1), 2 * std::sin(1));
  const auto cylinder = [](double u, double v) {
    return shapes::Place{2 * std::cos(u), 2 * std::sin(u), 3 * v};
  };
  ExpectIntegrals(cylinder, 1.5, 1.5);
  // A catenoid is a saddle everywhere, with k1 = -k2 = 1 / cosh^2 v.
  const auto saddle = [](double u, double v) {
    return shapes::Place{std::cosh(v) * std::cos(u), std::cosh(v) * std::sin(u), v};
  };
  ExpectIntegrals(saddle, 2 * std::tanh(1), 0);
}

TEST(CriteriaTest, GradientsMatchCentralDifferences) {
  constexpr double kStep = 1e-6;
  const Fitted fit(shapes::Swell, 0.003);
  const Criteria criteria(fit.surface, fit.points, fit.feet, 4, 0.2);
  Points control = fit.surface.control;
  Rng rng({3});
  for (double& x : control.coordinates()) x += 0.005 * rng.Normal();
  for (int criterion = 0; criterion < 3; ++criterion) {
    Triple weights{};
    weights[criterion] = 1;
    Points gradient(3, control.size());
    criteria.Evaluate(control, weights, &gradient);
    for (int k = 0; k < 3 * control.size(); k += 5) {
      const auto at = [&](double shift) {
        Points moved = control;
        moved.coordinates()[k] += shift;
        return criteria.Evaluate(moved, weights, nullptr)[criterion];
      };
      const double slope = gradient.coordinates()[k];
      EXPECT_NEAR((at(kStep) - at(-kStep)) / (2 * kStep), slope, 1e-8 + 1e-4 * std::abs(slope))
          << "criterion " << criterion << ", coordinate " << k;
    }
  }
}

Points DentedDome() {
  const auto dome = [](double u, double v) {
    const double dents = 0.004 * std::sin(15 * u) * std::sin(13 * v);
    return shapes::Place{u, v, dents - 0.35 * (Square(u - 0.5) + Square(v - 0.5))};
  };
  return shapes::Scatter(dome, 1200, 0.0005);
}

Settings Multicriteria() {
  Settings settings;
  settings.method = "multicriteria";
  return settings;
}

TEST(MulticriteriaTest, GivenWeightsGiveOneConvexC3Surface) {
  Settings settings = Multicriteria();
  settings.weights = {2, 19, 19};
  const Result result = RunJob(settings, DentedDome()).value();
  ASSERT_EQ(result.front.size(), 1);
  const Member& member = result.front[0];
  EXPECT_THAT(member.weights, testing::ElementsAre(0.05, 0.475, 0.475));
  EXPECT_LT(member.metrics.at(Objective::kError), 0.003);
  const Surface& surface = member.surfaces.at(0);
  EXPECT_EQ(surface.u.degree(), 5);
  EXPECT_THAT(surface.v.Inner(), testing::ElementsAre(0.25, 0.25, 0.5, 0.5, 0.75, 0.75));
  for (const double u : surface.u.Samples(7)) {
    for (const double v : surface.v.Samples(7)) {
      const PrincipalCurvatures curvatures = Curvatures(Evaluate(surface, u, v, 2));
      EXPECT_GT(curvatures.high * curvatures.low, 0) << u << ", " << v;
    }
  }
}

TEST(MulticriteriaTest, PreferencesNarrowTheSweep) {
  Settings settings = Multicriteria();
  settings.preferences = {{Objective::kStrain, Objective::kError}};
  const Result result = RunJob(settings, DentedDome()).value();
  EXPECT_GE(result.front.size(), 3);
  for (const Member& member : result.front) EXPECT_GT(member.weights.at(1), member.weights.at(0));
  EXPECT_LT(result.front.front().metrics.at(Objective::kStrain),
            result.front.back().metrics.at(Objective::kStrain));
  EXPECT_TRUE(result.front == RunJob(settings, DentedDome(), {.threads = 2}).value().front);
}

TEST(MulticriteriaTest, FollowsASheetThatCurlsOver) {
  const auto curl = [](double u, double v) {
    return shapes::Place{std::cos(5 * u), std::sin(5 * u), 2 * v};
  };
  Settings settings = Multicriteria();
  settings.weights = {100, 1, 1};
  const Result result = RunJob(settings, shapes::Scatter(curl, 1200, 0.002)).value();
  EXPECT_LT(result.front[0].metrics.at(Objective::kError), 0.015);
}

TEST(MulticriteriaTest, KeepsAPlaneFlatAndRefusesToIgnoreThePoints) {
  const Points plane = shapes::Scatter(
      [](double u, double v) {
        return shapes::Place{u, v, u};
      },
      60);
  Settings settings = Multicriteria();
  settings.weights = {1, 1, 1};
  EXPECT_LT(RunJob(settings, plane).value().front[0].metrics.at(Objective::kMaxError), 1e-6);
  settings.weights = {0, 1, 1};
  EXPECT_THAT(RunJob(settings, plane).status().ToString(), testing::HasSubstr("--weights"));
}

}  // namespace
}  // namespace skerry::fairing
