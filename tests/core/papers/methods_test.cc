#include "core/papers/methods.h"

#include <gmock/gmock.h>

#include <numeric>

#include "core/cloud/errors.h"
#include "core/kernel/curve_projection.h"
#include "core/kernel/surface_projection.h"
#include "tests/core/papers/clouds.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"

namespace skerry::papers {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Keys = std::map<std::string, std::string>;
using History = std::vector<std::vector<EpochReport>>;

struct Case {
  std::string method;
  Keys published;  // What the paper gives.
  Keys shortened;  // The published settings, for only a few steps.
  int64_t evaluations;
  Keys quick;    // Enough to fit a little.
  Keys changed;  // Another value for every key.
};

Keys With(Keys keys, const Keys& more) {
  for (const auto& [key, value] : more) keys[key] = value;
  return keys;
}

std::vector<Case> Cases() {
  const Keys scan = {{"samples-across", "60"},
                     {"samples-along", "120"},
                     {"filter", "823"},
                     {"corners", "pinned"},
                     {"distance", "f1"}};
  const Keys sbx = With(scan, {{"eta-c", "15"}, {"eta-m", "20"}});
  const Keys coarse = {{"samples-across", "12"}, {"samples-along", "20"}, {"filter", "100"}};
  const Keys other_scan = {{"samples-across", "13"},
                           {"samples-along", "21"},
                           {"filter", "60"},
                           {"corners", "free"},
                           {"distance", "f2"}};
  const Keys other_sbx = With(
      other_scan, {{"eta-c", "2"}, {"eta-m", "2"}, {"population", "5"}, {"generations", "20"}});
  return {{"ea-fit",
           {{"population", "100"},
            {"generations", "1000"},
            {"crossover", "0.1"},
            {"number", "0.01"},
            {"location", "0.25"},
            {"sigma", "0.05"},
            {"swap", "0"},
            {"selection", "nsga2"}},
           {{"generations", "30"}},
           100 + 30 * 100,
           {{"population", "20"}, {"generations", "30"}},
           {{"population", "21"},
            {"generations", "60"},
            {"crossover", "0.9"},
            {"number", "0.5"},
            {"location", "0.9"},
            {"sigma", "0.01"},
            {"swap", "0.5"},
            {"samples", "20"},
            {"start-size", "5"},
            {"start-step", "2"},
            {"selection", "nsga3"}}},
          {"pca-fit", {}, {}, 1, {}, {{"radius", "0.12"}, {"stride", "1"}, {"turn", "2"}}},
          {"es",
           {{"mu", "50"},
            {"lambda", "200"},
            {"generations", "2000"},
            {"tau0", "0.2"},
            {"tau", "0.475"},
            {"selection", "comma"},
            {"border", "fixed"},
            {"undercuts", "lethal"},
            {"points", "3000"}},
           {{"generations", "3"}},
           1 + 3 * 200,
           {{"mu", "4"},
            {"lambda", "12"},
            {"generations", "30"},
            {"selection", "plus"},
            {"step", "0.005"},
            {"points", "200"}},
           {{"mu", "2"},
            {"lambda", "20"},
            {"generations", "60"},
            {"selection", "comma"},
            {"lifespan", "2"},
            {"tau0", "0.1"},
            {"tau", "0.1"},
            {"step", "0.001"},
            {"border", "free"},
            {"projection", "full"},
            {"points", "100"}}},
          {"sms-emoa",
           With(sbx, {{"population", "20"}, {"generations", "20000"}, {"distance", "both"}}),
           {{"generations", "30"}},
           20 + 30,
           With(coarse, {{"generations", "300"}}),
           other_sbx},
          {"svd",
           With(scan, {{"iterations", "100"}}),
           {{"iterations", "30"}},
           1 + 30,
           With(coarse, {{"iterations", "6"}}),
           With(other_scan, {{"iterations", "2"}})},
          {"hybrid",
           With(sbx, {{"iterations", "30"}, {"population", "2"}}),
           {{"iterations", "2"}},
           1 + 2 * (1 + 333 * 2),
           With(coarse, {{"iterations", "6"}, {"generations", "10"}}),
           With(other_sbx, {{"iterations", "2"}})}};
}

MethodInfo InfoOf(const std::string& method) {
  const std::vector<MethodInfo> methods = PublishedMethods();
  return *std::ranges::find(methods, method, &MethodInfo::name);
}

Points CloudFor(const std::string& method) {
  return InfoOf(method).shape == Shape::kCurve ? NoisyWave() : Ridge(300);
}

Settings SettingsFor(const std::string& method, const Keys& keys) {
  Settings settings;
  settings.method = method;
  settings.parameters = keys;
  return settings;
}

Result Fit(const Settings& settings, const Points& cloud, const RunOptions& options = {}) {
  absl::StatusOr<Result> result = RunJob(settings, cloud, options);
  EXPECT_TRUE(result.ok()) << result.status();
  return std::move(result).value();
}

const Member& Best(const Result& result) { return result.front[result.recommended]; }
double ErrorOf(const Result& result) { return Best(result).metrics.at(Objective::kError); }

class EachMethod : public testing::TestWithParam<Case> {
 protected:
  const std::string method_ = GetParam().method;
  const Points cloud_ = CloudFor(method_);
  Settings quick_ = SettingsFor(method_, GetParam().quick);
};

TEST_P(EachMethod, RecordsThePapersSettingsAndItsEvaluations) {
  Keys defaults;
  for (const Parameter& key : InfoOf(method_).parameters) defaults[key.key] = key.default_value;
  EXPECT_THAT(defaults, testing::IsSupersetOf(GetParam().published));
  const Result result = Fit(SettingsFor(method_, GetParam().shortened), cloud_);
  EXPECT_EQ(result.settings.parameters, With(defaults, GetParam().shortened));
  EXPECT_EQ(result.settings.islands, 1);
  EXPECT_EQ(result.evaluations, GetParam().evaluations);
  for (const Surface& surface : Best(result).surfaces) {
    EXPECT_EQ(surface.size(), method_ == "es" ? 8 * 8 : 5 * 10);
    EXPECT_EQ(surface.u.degree(), 3);
    EXPECT_EQ(surface.weights.empty(), method_ != "es" && method_ != "hybrid");
  }
}

TEST_P(EachMethod, EveryKeyChangesTheRun) {
  // The front, and the best error that the search saw in each epoch.
  const auto trace = [&](const Keys& keys) {
    History history;
    const Result result = Fit(SettingsFor(method_, keys), cloud_, {.history = &history});
    std::vector<double> errors;
    for (const EpochReport& report : history[0]) errors.push_back(report.best_error);
    return std::pair(result.front, errors);
  };
  const auto usual = trace(quick_.parameters);
  for (const Parameter& key : InfoOf(method_).parameters) {
    if (key.key == "undercuts") continue;  // It takes a cloud that has one: see below.
    ASSERT_TRUE(GetParam().changed.contains(key.key)) << key.key;
    EXPECT_TRUE(trace(With(quick_.parameters, {{key.key, GetParam().changed.at(key.key)}})) !=
                usual)
        << key.key;
  }
}

TEST_P(EachMethod, ReportsTrueErrorsInTheFilesFrame) {
  Points cloud = cloud_;
  for (double& x : cloud.coordinates()) x = 1000 + 40 * x;
  quick_.degree = 2;
  const Result result = Fit(quick_, cloud);
  for (const Member& member : result.front) {
    const Errors truth = SummariseErrors(
        member.curves.empty() ? SurfaceProjector(member.surfaces[0]).Project(cloud).distance
                              : CurveProjector(member.curves[0]).Project(cloud).distance);
    EXPECT_NEAR(member.metrics.at(Objective::kError), truth.rms, 1e-4 * truth.rms);
    EXPECT_NEAR(member.metrics.at(Objective::kMaxError), truth.max, 1e-4 * truth.max);
  }
  EXPECT_LT(ErrorOf(result), 40 * 0.3);
}

TEST_P(EachMethod, IslandsGiveOneFrontOnAnyThreadsAndRowOrder) {
  quick_.islands = 3;
  History history;
  const Result result = Fit(quick_, cloud_, {.history = &history});
  std::vector<int> rows(cloud_.size());
  std::iota(rows.rbegin(), rows.rend(), 0);
  EXPECT_TRUE(Fit(quick_, cloud_.Rows(rows), {.threads = 4}).front == result.front);
  ASSERT_EQ(history.size(), 3);
  size_t foreign_parents = 0;
  for (const auto& island : history) {
    for (const EpochReport& report : island) foreign_parents += report.foreign_parents.size();
  }
  if (method_ == "ea-fit" || method_ == "sms-emoa") {
    EXPECT_GT(foreign_parents, 0);
  }
  quick_.islands = 1;
  EXPECT_TRUE(Fit(quick_, cloud_, {.threads = 3}).front == Fit(quick_, cloud_).front);
}

TEST_P(EachMethod, AnswersWhenEndedEarly) {
  EXPECT_LT(ErrorOf(Fit(quick_, cloud_, {.most_epochs = 1})), 0.3);
}

TEST_P(EachMethod, FitsTheFewestPointsAllowed) {
  const Points fewest = InfoOf(method_).shape == Shape::kCurve
                            ? Points(2, {0, 0, 1, 1})
                            : Points(3, {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0});
  EXPECT_LT(ErrorOf(Fit(quick_, fewest)), 0.1);
}

INSTANTIATE_TEST_SUITE_P(Published, EachMethod, testing::ValuesIn(Cases()), [](const auto& test) {
  std::string name = test.param.method;
  std::erase(name, '-');
  return name;
});

TEST(PublishedFitTest, CurveMethodsReachTheNoiseOnEvenKnots) {
  for (const char* method : {"ea-fit", "pca-fit"}) {
    const Result result = Fit(SettingsFor(method, {}), NoisyWave());
    EXPECT_LT(ErrorOf(result), 1.3 * kWaveNoise) << method;
    const Curve& curve = Best(result).curves[0];
    EXPECT_EQ(curve.knots, KnotVector::Even(3, curve.size(), false));
  }
}

TEST(PublishedFitTest, PcaFitStepsOverTheGapsOfACleanRandomSample) {
  Rng rng({6});
  Points arc(2);
  while (arc.size() < 150) {
    const double angle = rng.Uniform(0, 3);
    arc.Append(std::array{std::cos(angle), std::sin(angle)}.data());
  }
  EXPECT_LT(ErrorOf(Fit(SettingsFor("pca-fit", {}), arc)), 0.01);
}

TEST(PublishedFitTest, PcaFitSaysHowMuchItMisses) {
  // Two equal legs meet at a turn of 127 degrees, so it follows one. Near the tip they are close.
  const auto vee = [](double t) { return shapes::Place{t, std::abs(2 * t - 1)}; };
  const Settings settings = SettingsFor("pca-fit", {});
  EXPECT_THAT(Fit(settings, shapes::Trace(vee, 400, 0.004)).remarks.notices,
              ElementsAre(testing::ContainsRegex("misses about (4[5-9]|50)% of the points")));
  EXPECT_THAT(Fit(settings, NoisyWave()).remarks.notices, IsEmpty());
  const Points cluttered = shapes::Joined(NoisyWave(), shapes::Clutter(2, 40, 0, 1));
  EXPECT_THAT(Fit(settings, cluttered).remarks.notices, IsEmpty());
}

TEST(PublishedFitTest, LengthAsAnObjectiveKeepsShorterCurves) {
  Settings settings = SettingsFor("ea-fit", {{"generations", "100"}});
  const auto shortest = [&] {
    double least = HUGE_VAL;
    for (const Member& member : Fit(settings, NoisyWave()).front) {
      least = std::min(least, member.metrics.at(Objective::kLength));
    }
    return least;
  };
  const double without = shortest();
  settings.objectives = {Objective::kError, Objective::kSize, Objective::kLength};
  EXPECT_LT(shortest(), without / 2);
}

TEST(PublishedFitTest, ACurveShrunkToADotIsNotRecommended) {
  Points cloud = NoisyWave();
  Rng rng({8});
  for (int i = 0; i < 75; ++i) cloud.Append(std::array{rng.Uniform(), rng.Uniform(-.5, .5)}.data());
  Settings settings = SettingsFor("ea-fit", {{"generations", "300"}});
  settings.objectives = {Objective::kError, Objective::kSize, Objective::kLength};
  EXPECT_GT(Best(Fit(settings, cloud)).metrics.at(Objective::kLength), 1);
}

TEST(PublishedFitTest, EsImprovesItsStartWithinAFixedBorder) {
  const Result start = Fit(SettingsFor("es", {{"generations", "0"}}), Ridge(400));
  const Result end = Fit(SettingsFor("es", {{"generations", "100"}}), Ridge(400));
  EXPECT_LT(ErrorOf(end), 0.6 * ErrorOf(start));
  const Surface& before = Best(start).surfaces[0];
  const Surface& after = Best(end).surfaces[0];
  EXPECT_NE(after.u, before.u);
  for (int row = 0; row < 64; ++row) {
    const bool border = row / 8 % 7 == 0 || row % 8 % 7 == 0;
    EXPECT_EQ(SquaredDistance(before.control[row], after.control[row], 3) == 0, border) << row;
  }
}

TEST(PublishedFitTest, EsFollowsAnUndercutOnlyIfAllowed) {
  Points breaker = Ridge(400);
  for (int row = 0; row < breaker.size(); ++row) breaker[row][0] += 1.5 * breaker[row][2];
  const auto has_undercut = [&](const char* undercuts) {
    const Result result =
        Fit(SettingsFor("es", {{"generations", "150"}, {"undercuts", undercuts}}), breaker);
    const Surface& surface = Best(result).surfaces[0];
    const auto rise = [&](double u, double v) {
      const SurfacePoint point = Evaluate(surface, u, v, 1);
      return Unit(Cross(point.du, point.dv)).z;
    };
    for (const double u : surface.u.Samples(4)) {
      for (const double v : surface.v.Samples(4)) {
        if (rise(u, v) * rise(0, 0) < -0.3) return true;
      }
    }
    return false;
  };
  EXPECT_FALSE(has_undercut("lethal"));
  EXPECT_TRUE(has_undercut("allowed"));
}

TEST(PublishedFitTest, ScanMethodsImproveTheirStart) {
  const Points cloud = Ridge(3000);
  const double start = ErrorOf(Fit(SettingsFor("svd", {{"iterations", "0"}}), cloud));
  EXPECT_LT(ErrorOf(Fit(SettingsFor("svd", {}), cloud)), 0.8 * start);
  EXPECT_LT(ErrorOf(Fit(SettingsFor("hybrid", {{"generations", "20"}}), cloud)), 0.8 * start);
  EXPECT_LT(ErrorOf(Fit(SettingsFor("sms-emoa", {{"generations", "2000"}}), cloud)), start);
}

TEST(PublishedFitTest, ScanMethodsSayWhenTheyEndWorseThanTheyStart) {
  const Points sparse = shapes::Scatter(shapes::Swell, 300, 3e-4);
  const Result start = Fit(SettingsFor("svd", {{"iterations", "0"}}), sparse);
  EXPECT_THAT(start.remarks.notices, IsEmpty());
  for (const Settings& settings :
       {SettingsFor("svd", {{"iterations", "10"}}),
        SettingsFor("hybrid", {{"iterations", "10"}, {"generations", "2"}})}) {
    const Result end = Fit(settings, sparse);
    EXPECT_GT(ErrorOf(end), 2 * ErrorOf(start));
    EXPECT_THAT(end.remarks.notices, ElementsAre(HasSubstr("Try --set distance=f2")));
  }
  const Result advised = Fit(SettingsFor("svd", {{"distance", "f2"}}), sparse);
  EXPECT_LT(ErrorOf(advised), ErrorOf(start));
  EXPECT_THAT(advised.remarks.notices, IsEmpty());
  EXPECT_THAT(Fit(SettingsFor("svd", {}), Ridge(3000)).remarks.notices, IsEmpty());
}

TEST(PublishedFitTest, RefusalsNameTheCause) {
  const auto refusal = [](const Settings& settings, const Points& cloud) {
    const absl::Status status = RunJob(settings, cloud).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    return std::string(status.message());
  };
  const Points sheet = Ridge(50);
  EXPECT_THAT(refusal(SettingsFor("es", {{"sigma", "1"}}), sheet), HasSubstr("mu, lambda"));
  EXPECT_THAT(refusal(SettingsFor("es", {{"lifespan", "3"}}), sheet), HasSubstr("selection=plus"));
  EXPECT_THAT(refusal(SettingsFor("es", {{"mu", "200"}}), sheet), HasSubstr("more than mu"));
  Settings svd = SettingsFor("svd", {});
  EXPECT_THAT(refusal(svd, NoisyWave()), HasSubstr("3 dimensions"));
  svd.net = {30, 30};
  EXPECT_THAT(refusal(svd, sheet), HasSubstr("400 control points"));
  svd.net.reset();
  svd.degree = 5;
  EXPECT_THAT(refusal(svd, sheet), HasSubstr("lower --degree"));
  Settings pca_fit = SettingsFor("pca-fit", {});
  pca_fit.control_points = 3;
  EXPECT_THAT(refusal(pca_fit, NoisyWave()), HasSubstr("--control-points"));
  Settings ea_fit = SettingsFor("ea-fit", {});
  ea_fit.objectives = {Objective::kSize, Objective::kLength};
  EXPECT_THAT(refusal(ea_fit, NoisyWave()), HasSubstr("Add error"));
}

}  // namespace
}  // namespace skerry::papers
