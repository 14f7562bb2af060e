#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "skerry/skerry.h"

namespace skerry::api {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Points UnitCircle() {
  Points circle = {2, {}};
  for (int k = 0; k < 63; ++k) {
    circle.coordinates.insert(circle.coordinates.end(), {std::cos(k / 10.0), std::sin(k / 10.0)});
  }
  return circle;
}

Options Quick() {
  Options options;
  options.effort = Effort::kQuick;
  return options;
}

TEST(ApiTest, FitsALoopWithinATolerance) {
  Options options = Quick();
  options.tolerance = 1e-3;
  options.closed = true;
  const Result result = Client().Fit(UnitCircle(), options);
  EXPECT_FALSE(result.tolerance_missed);
  EXPECT_LE(result.best().metrics.at("max-error"), 1e-3);
  EXPECT_THAT(result.json, HasSubstr("\"closed\": true"));
  for (const double u : {-0.3, 0.0, 0.5, 0.99}) {
    const std::vector<double> point = result.best().curves[0].At(u);
    EXPECT_NEAR(std::hypot(point[0], point[1]), 1, 2e-3);
  }
}

TEST(ApiTest, ListsTheSegmentsOfAnOutline) {
  Options options;
  options.arcs = true;
  const Result result = Client().Fit(UnitCircle(), options);
  const Curve& curve = result.best().curves[0];
  ASSERT_EQ(curve.segments.size(), 1);
  EXPECT_EQ(curve.segments[0].kind, Segment::Kind::kCircle);
  EXPECT_NEAR(curve.segments[0].radius, 1, 1e-9);
  EXPECT_NEAR(std::hypot(curve.At(0.4)[0], curve.At(0.4)[1]), 1, 1e-9);
}

TEST(ApiTest, FitsASurfaceAndFairsWithOneClient) {
  Points saddle = {3, {}};
  for (int k = 0; k < 400; ++k) {
    const double x = k % 20 / 20.0;
    const double y = std::floor(k / 20.0) / 20;
    saddle.coordinates.insert(saddle.coordinates.end(), {x, y, 0.3 * x * y});
  }
  Options options = Quick();
  options.net = {4, 6};
  const Client client;
  const std::vector<double> point = client.Fit(saddle, options).best().surfaces[0].At(0.3, 0.6);
  EXPECT_NEAR(point[2], 0.3 * point[0] * point[1], 1e-3);
  EXPECT_EQ(client.Fair(UnitCircle()).best().points.coordinates.size(), 126);
}

TEST(ApiTest, NamesACurveAfterEachLabel) {
  Options options = Quick();
  options.group = 3;
  options.group_names = {"low", "high"};
  const Points rows = {3, {0, 5, 1, 0, 0, 0, 1, 5, 1, 1, 0, 0}};
  const std::vector<Curve> curves = Client().Fit(rows, options).best().curves;
  ASSERT_EQ(curves.size(), 2);
  EXPECT_EQ(curves[1].name, "high");
  EXPECT_THAT(curves[1].At(0.5), ElementsAre(DoubleNear(0.5, 1e-9), DoubleNear(5, 1e-9)));
}

TEST(ApiTest, EvaluatesWeights) {
  const Curve arc = {2, {0, 0, 0, 1, 1, 1}, {2, {1, 0, 1, 1, 0, 1}}, {1, std::sqrt(0.5), 1}, false};
  const auto diagonal = DoubleNear(std::sqrt(0.5), 1e-15);
  EXPECT_THAT(arc.At(0.5), ElementsAre(diagonal, diagonal));
}

TEST(ApiTest, WrongInputThrowsItsCause) {
  const Client client;
  const auto refused = [](const char* cause) {
    return ThrowsMessage<InputError>(HasSubstr(cause));
  };
  EXPECT_THAT([&] { client.Fit({2, {1, 2, 3}}); }, refused("dimension"));
  EXPECT_THAT([&] { client.Fit({2, {1, 2, 1, 2, 1, 2}}); }, refused("distinct"));
  EXPECT_THAT([&] { client.Fit({2, {1, 2, 3, 4, 5, NAN}}); }, refused("finite"));
  Options options;
  options.degree = 9;
  EXPECT_THAT([&] { client.Fit(UnitCircle(), options); }, refused("degree"));
  EXPECT_THAT([] { (Curve{1, {0, 0, 1, 1}, {2, {0, 0}}, {}, false}.At(0)); }, refused("match"));
}

}  // namespace
}  // namespace skerry::api
