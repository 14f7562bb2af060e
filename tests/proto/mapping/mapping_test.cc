#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <limits>

#include "core/evolve/rng.h"
#include "proto/mapping/json.h"
#include "proto/mapping/result.h"
#include "proto/mapping/settings.h"
#include "proto/skerry/v1/result.pb.h"

namespace skerry {
namespace {

using testing::HasSubstr;

// Numbers of every size, since JSON must hold them all exactly.
Points RandomControl(int dimension, int count, Rng& rng) {
  Points points(dimension, count);
  for (double& x : points.coordinates()) x = rng.Normal() * std::pow(10, rng.Uniform(-25, 25));
  return points;
}

KnotVector RandomBasis(bool closed, Rng& rng) {
  const int degree = 1 + rng.Below(kMaxDegree);
  return KnotVector::Even(degree, degree + 1 + rng.Below(4), closed);
}

std::vector<double> RandomWeights(int count, Rng& rng) {
  std::vector<double> weights(rng.Chance(0.5) ? count : 0);
  for (double& weight : weights) weight = rng.Uniform(0.1, 3);
  return weights;
}

Curve RandomCurve(int dimension, bool closed, Rng& rng) {
  const KnotVector knots = RandomBasis(closed, rng);
  return {knots, RandomControl(dimension, knots.distinct_count(), rng),
          RandomWeights(knots.distinct_count(), rng)};
}

Surface RandomSurface(Rng& rng) {
  const KnotVector u = RandomBasis(rng.Chance(0.5), rng);
  const KnotVector v = RandomBasis(rng.Chance(0.5), rng);
  const int size = u.distinct_count() * v.distinct_count();
  return {u, v, RandomControl(3, size, rng), RandomWeights(size, rng), {RandomCurve(2, true, rng)}};
}

enum FrontKind { kClosedCurves, kOpenCurves, kSurfaces, kSequences };

Result RandomResult(int kind, Rng& rng) {
  Result result;
  result.settings.objectives = {Objective::kError, Objective::kStrain};
  for (int k = 0; k < 2; ++k) {
    Member& member = result.front.emplace_back();
    if (kind <= kOpenCurves) member.curves = {RandomCurve(4, kind == kClosedCurves, rng)};
    if (kind == kSurfaces) member.surfaces = {RandomSurface(rng)};
    if (kind == kSequences) member.points = RandomControl(2, 5, rng);
    member.metrics = {{Objective::kError, rng.Uniform()},
                      {Objective::kMaxError, rng.Uniform()},
                      {Objective::kSize, 7},
                      {Objective::kStrain, 0}};
    member.score = rng.Normal();
  }
  result.recommended = 1;
  result.outliers = {2, 9};
  result.point_count = 10;
  result.evaluations = int64_t{1} << 60;
  result.remarks = {{{"order", "\"quoted\"\n\\ \u00e9"}}, {"A notice."}};
  return result;
}

TEST(MappingTest, ResultsSurviveJsonExactly) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Rng rng({seed});
    const Result result = RandomResult(seed % 4, rng);
    const JsonLayout layout = rng.Chance(0.5) ? JsonLayout::kOneLine : JsonLayout::kIndented;
    v1::Result parsed;
    ASSERT_EQ(ParseJson(PrintJson(ToProto(result), layout), parsed), absl::OkStatus()) << seed;
    const absl::StatusOr<Result> back = FromProto(parsed);
    ASSERT_EQ(back.status(), absl::OkStatus()) << "seed " << seed;
    EXPECT_EQ(back->front, result.front) << "seed " << seed;
    EXPECT_EQ(back->outliers, result.outliers);
    EXPECT_EQ(back->evaluations, result.evaluations);
    EXPECT_EQ(back->remarks.decisions, result.remarks.decisions);
  }
}

TEST(MappingTest, AnEmptyMessageMeansTheDefaults) {
  EXPECT_EQ(*FromProto(v1::Settings()), Settings());
}

TEST(MappingTest, EverySettingSurvives) {
  const Settings settings = {.verb = Verb::kFair,
                             .method = "genetic",
                             .shape = Shape::kSurface,
                             .tolerance = 0.5,
                             .control_points = 9,
                             .net = std::array{4, 5},
                             .degree = 2,
                             .rational = true,
                             .order = Order::kNone,
                             .closure = Closure::kOpen,
                             .fix_ends = true,
                             .keep_outliers = true,
                             .components = 0,
                             .trim = false,
                             .scale_axes = true,
                             .objectives = {Objective::kMaxError, Objective::kLength},
                             .pick = Pick::kIndex,
                             .pick_index = 2,
                             .weights = {0.25, 0.75},
                             .preferences = {{Objective::kLength, Objective::kMaxError}},
                             .effort = Effort::kThorough,
                             .seed = 0,
                             .islands = 3,
                             .topology = Topology::kTorus,
                             .parameters = {{"b", "1"}, {"a", "x"}}};
  v1::Settings parsed;
  ASSERT_EQ(ParseJson(PrintJson(ToProto(settings)), parsed), absl::OkStatus());
  EXPECT_EQ(*FromProto(parsed), settings);
}

TEST(MappingTest, RefusesAnUnknownEnumValue) {
  v1::Settings message;
  message.set_effort(static_cast<v1::Settings::Effort>(9));
  EXPECT_THAT(FromProto(message).status().ToString(), HasSubstr("settings.effort"));
}

// The error for a valid result after `damage`.
std::string ErrorAfter(FrontKind kind, const std::function<void(v1::Result&)>& damage) {
  Rng rng({1});
  v1::Result message = ToProto(RandomResult(kind, rng));
  damage(message);
  const absl::Status status = FromProto(message).status();
  return absl::IsInvalidArgument(status) ? std::string(status.message()) : "";
}

std::string CurveErrorAfter(const std::function<void(v1::Curve&)>& damage) {
  return ErrorAfter(kClosedCurves,
                    [&](v1::Result& r) { damage(*r.mutable_front(1)->mutable_curves(0)); });
}

TEST(MappingTest, NamesTheFieldOfADamagedCurve) {
  EXPECT_THAT(CurveErrorAfter([](auto& c) { c.add_knots(9); }),
              HasSubstr("front[1].curves[0].knots"));
  EXPECT_THAT(CurveErrorAfter([](auto& c) { c.set_knots(1, -99); }), HasSubstr("knots"));
  EXPECT_THAT(CurveErrorAfter([](auto& c) { c.set_degree(std::numeric_limits<int>::max()); }),
              HasSubstr("knots"));
  EXPECT_THAT(CurveErrorAfter([](auto& c) { c.add_weights(1); }), HasSubstr("weights"));
  EXPECT_THAT(CurveErrorAfter([](auto& c) { c.mutable_control_points(1)->add_coordinates(1); }),
              HasSubstr("control_points[1]"));
  EXPECT_THAT(
      CurveErrorAfter([](auto& c) { c.mutable_control_points(1)->set_coordinates(0, NAN); }),
      HasSubstr("finite"));
  EXPECT_THAT(CurveErrorAfter([](auto& c) { c.mutable_control_points(0)->set_coordinates(0, 5); }),
              HasSubstr("seam"));
}

TEST(MappingTest, NamesTheFieldOfADamagedResult) {
  const auto error = [](const auto& damage) { return ErrorAfter(kSurfaces, damage); };
  EXPECT_THAT(error([](auto& r) { r.clear_front(); }), HasSubstr("front is empty"));
  EXPECT_THAT(error([](auto& r) { r.set_recommended(2); }), HasSubstr("recommended"));
  EXPECT_THAT(error([](auto& r) { r.add_outliers(10); }), HasSubstr("outliers"));
  EXPECT_THAT(error([](auto& r) { r.add_outliers(3); }), HasSubstr("outliers"));
  EXPECT_THAT(error([](auto& r) { r.add_axis_scales(1); }), HasSubstr("axis_scales"));
  EXPECT_THAT(error([](auto& r) { r.set_format_version(2); }), HasSubstr("newer"));
  EXPECT_THAT(error([](auto& r) { r.add_objective_names("size"); }), HasSubstr("objectives"));
  EXPECT_THAT(error([](auto& r) { r.mutable_front(0)->clear_surfaces(); }), HasSubstr("empty"));
  EXPECT_THAT(error([](auto& r) { r.mutable_front(0)->mutable_surfaces(0)->add_control_points(); }),
              HasSubstr("count_u * count_v"));
}

TEST(JsonTest, PrintsDefaultsUnderTheFieldsOwnNames) {
  v1::Metrics metrics;
  metrics.set_max_error(0.1);
  EXPECT_EQ(PrintJson(metrics, JsonLayout::kOneLine),
            "{\"rms_error\": 0, \"max_error\": 0.1, \"size\": 0}\n");
}

TEST(JsonTest, ReplacesWhatIsNotUtf8) { EXPECT_EQ(ValidUtf8("a\xFF\u00e9"), "a\uFFFD\u00e9"); }

}  // namespace
}  // namespace skerry
