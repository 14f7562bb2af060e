#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "skerry/skerry.h"

namespace skerry::api {
namespace {

// A disc of radius 10 and height 10.
Points ScannedDisc() {
  std::seed_seq seed = {1};
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> share;
  std::normal_distribution<double> noise(0, 0.005);
  Points disc = {3, {}};
  for (int k = 0; k < 8000; ++k) {
    const double angle = 2 * std::numbers::pi * share(engine);
    const double reach = k % 4 < 2 ? 10 * std::sqrt(share(engine)) : 10;
    const double z = k % 4 < 2 ? 10 * (k % 4) : 10 * share(engine);
    for (const double value : {reach * std::cos(angle), reach * std::sin(angle), z}) {
      disc.coordinates.push_back(value + noise(engine));
    }
  }
  return disc;
}

TEST(SolidApiTest, GivesTheFacesAndEdgesOfASolid) {
  Options options;
  options.shape = Shape::kSolid;
  options.effort = Effort::kQuick;
  options.objectives = {"error", "faces"};
  const Result result = Client().Fit(ScannedDisc(), options);
  EXPECT_EQ(result.best().metrics.at("faces"), 3);
  const Solid solid = result.SolidOf(result.recommended).value_or(Solid());
  EXPECT_TRUE(solid.closed);
  ASSERT_EQ(solid.edges.size(), 2);
  for (const Solid::Edge& edge : solid.edges) {
    EXPECT_EQ(edge.kind, Solid::Edge::Kind::kCircle);
    EXPECT_NEAR(std::hypot(solid.vertices[edge.start][0], solid.vertices[edge.start][1]), 10, 0.01);
    const Solid::Face& left = solid.faces[edge.left_face];
    const Solid::Face& side = left.radius > 0 ? left : solid.faces[edge.right_face];
    EXPECT_EQ(side.kind, Solid::Face::Kind::kCylinder);
    EXPECT_NEAR(side.radius, 10, 0.002);
    EXPECT_FALSE(side.reversed);
    EXPECT_EQ(side.loops.size(), 2);
  }
  ASSERT_FALSE(solid.relations.empty());
  EXPECT_EQ(solid.relations[0].kind, Solid::Relation::Kind::kParallel);
  EXPECT_THROW(result.SolidOf(-1), InputError);
}

}  // namespace
}  // namespace skerry::api
