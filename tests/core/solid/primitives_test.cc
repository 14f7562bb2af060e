#include <gtest/gtest.h>

#include "core/brep/trimmed_nurbs.h"
#include "core/evolve/rng.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/primitives/recognition.h"
#include "core/solid/primitives/relations.h"

namespace skerry::solid {
namespace {

constexpr double kNoise = 2e-4;
constexpr std::array kKinds = {FaceKind::kPlane, FaceKind::kCylinder, FaceKind::kCone,
                               FaceKind::kSphere, FaceKind::kTorus};

Vec3 RandomVector(Rng& rng) { return {rng.Normal(), rng.Normal(), rng.Normal()}; }

Primitive RandomPrimitive(FaceKind kind, Rng& rng) {
  return {kind,
          0.1 * RandomVector(rng),
          Unit(RandomVector(rng)),
          kind == FaceKind::kPlane ? 0 : rng.Uniform(0.08, 0.12),
          kind == FaceKind::kTorus ? rng.Uniform(0.2, 0.3) : 0,
          kind == FaceKind::kCone ? rng.Uniform(0.3, 0.6) : 0};
}

// Noisy points of the surface around the foot of `near`.
OrientedPoints PatchOf(const Primitive& shape, Vec3 near, Rng& rng) {
  const ImplicitSurface surface(shape, false);
  OrientedPoints patch;
  for (int i = 0; i < 500; ++i) {
    const Vec3 foot = surface.Foot(surface.Foot(near) + 0.03 * RandomVector(rng));
    patch.points.push_back(foot + kNoise * RandomVector(rng));
    patch.normals.push_back(Unit(surface.Offset(foot).normal + 0.1 * RandomVector(rng)));
  }
  return patch;
}

TEST(PrimitiveFitTest, DescentMatchesCentralDifferences) {
  constexpr double kH = 1e-6;
  for (const FaceKind kind : kKinds) {
    Rng rng({1});
    const Primitive shape = RandomPrimitive(kind, rng);
    const std::vector<Vec3> points = {RandomVector(rng), RandomVector(rng), RandomVector(rng)};
    const PrimitiveEquations equations(shape, points);
    for (int k = 0; k < FreeNumbers(kind); ++k) {
      PrimitiveStep forward{}, backward{};
      forward[k] = kH;
      backward[k] = -kH;
      const double slope = (SquaredError(Stepped(shape, forward), points) -
                            SquaredError(Stepped(shape, backward), points)) /
                           (2 * kH);
      EXPECT_NEAR(equations.descent[k], -slope / 2, 1e-7) << FaceKindName(kind) << " " << k;
    }
  }
}

TEST(RecognitionTest, FindsEachKindFromAPatch) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Rng rng({seed});
    const Primitive truth = RandomPrimitive(kKinds[seed % kKinds.size()], rng);
    const Vec3 near = truth.origin + 0.5 * Perpendicular(truth.axis) + 0.05 * truth.axis;
    const Recognition found = Recognise(PatchOf(truth, near, rng), kNoise, {});
    EXPECT_EQ(found.primitive.kind, truth.kind) << "seed " << seed;
    EXPECT_LT(found.squared_error / 500, 1.2 * kNoise * kNoise) << "seed " << seed;
  }
}

TEST(RelationsTest, MakesExactWhatTheNoiseAllowsAndNothingElse) {
  Rng rng({1});
  const Vec3 up = {0, 0, 1};
  const Vec3 drafted = Unit({1, 0, 0.0175});  // One degree off square.
  const std::array<Primitive, 4> truth = {{{FaceKind::kPlane, {}, up},
                                           {FaceKind::kCylinder, {0.3, 0, 0}, up, 0.05},
                                           {FaceKind::kCylinder, {0, 0.3, 0}, up, 0.05},
                                           {FaceKind::kPlane, {}, drafted}}};
  std::vector<MeasuredSurface> surfaces;
  for (Primitive shape : truth) {
    std::vector<Vec3> points = PatchOf(shape, {}, rng).points;
    RefinePrimitive(points, 10, shape);
    surfaces.push_back({{shape, false}, std::move(points)});
  }
  const RelationSummary summary = ImposeRelations({}, kNoise, RelationScope::kAll, surfaces);
  const auto shape = [&](int index) { return surfaces[index].surface.primitive(); };
  EXPECT_EQ(Norm(Cross(shape(0).axis, shape(1).axis)), 0);
  EXPECT_NEAR(shape(1).radius, shape(2).radius, 1e-9);
  EXPECT_NEAR(Dot(shape(0).axis, shape(3).axis), drafted.z, 2e-3);
  EXPECT_EQ(summary.freedom, 3 + 3 + 2 + 3);
}

std::vector<Vec3> Ring(double radius, double z, bool anticlockwise) {
  std::vector<Vec3> points = ChordPoints(CircularArc({0, 0, z}, {0, 0, anticlockwise ? 1.0 : -1.0},
                                                     {0.6 * radius, 0.8 * radius, 0}, 2 * M_PI),
                                         1e-5);
  points.pop_back();
  return points;
}

TEST(FaceDomainTest, TrimsABandOfEachRoundKindToItsArea) {
  const auto area = [](const Primitive& shape, const SpaceLoops& loops) {
    const ImplicitSurface surface(shape, false);
    const FaceDomain domain(surface, loops);
    return domain.valid() ? Integrate(TrimmedNurbs(surface.surface(), domain)).area : NAN;
  };
  const Vec3 up = {0, 0, 1};
  EXPECT_NEAR(area({FaceKind::kCylinder, {}, up, 1}, {Ring(1, 0, true), Ring(1, 2, false)}),
              4 * M_PI, 1e-3);
  EXPECT_NEAR(area({FaceKind::kSphere, {}, up, 1}, {Ring(1, 0, true)}), 2 * M_PI, 1e-3);
  EXPECT_NEAR(area({FaceKind::kCone, {}, up, 1, 0, M_PI / 4}, {Ring(1, 0, false)}), M_PI * M_SQRT2,
              1e-3);
  EXPECT_NEAR(area({FaceKind::kTorus, {}, up, 1, 3}, {}), 12 * M_PI * M_PI, 1e-2);
  EXPECT_NEAR(area({}, {Ring(2, 0, true), Ring(1, 0, false)}), 3 * M_PI, 1e-3);
}

TEST(FaceDomainTest, RefusesLoopsThatBoundNoFace) {
  const ImplicitSurface plane(Primitive{}, false);
  EXPECT_FALSE(FaceDomain(plane, {Ring(1, 0, false)}).valid());
  EXPECT_FALSE(FaceDomain(plane, {Ring(2, 0, true), Ring(1, 0, true)}).valid());
  EXPECT_FALSE(
      FaceDomain({{FaceKind::kCylinder, {}, {0, 0, 1}, 1}, false}, {Ring(1, 0, true)}).valid());
  EXPECT_FALSE(
      FaceDomain({{FaceKind::kTorus, {}, {0, 0, 1}, 1, 3}, false}, {Ring(3, 1, true)}).valid());
  const FaceDomain crossed(plane, {{{0, 0, 0}, {2, 0, 0}, {0, 2, 0}, {2, 2, 0}}});
  EXPECT_EQ(crossed.crossing(), (Vec3{1, 1, 0}));
  EXPECT_FALSE(crossed.valid());
}

}  // namespace
}  // namespace skerry::solid
