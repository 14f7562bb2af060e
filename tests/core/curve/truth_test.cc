// Whatever the shape, size, density, scale, offset and order of the rows, a fit is near the curve
// that the points were drawn from, or it carries a warning.
#include <array>
#include <functional>
#include <string>

#include "absl/strings/str_format.h"
#include "core/cloud/neighbours.h"
#include "tests/core/curve/fitting.h"

namespace skerry::curve_tests {
namespace {

constexpr int kTruthDraws = 80;

struct KnownCloud {
  Points cloud;
  Points truth;  // Dense, in order.
  double allowance = 0;
  std::string description;
};

// About 1 across, for t from 0 to 1. All but the last two are open.
std::function<Place(double)> DrawShape(int kind, Rng& rng) {
  const double a = rng.Uniform(0.1, 0.3);
  const double waves = rng.Uniform(3, 8);
  return [=](double t) -> Place {
    const double turn = kTurn * t;
    const double radius = 0.45 + 0.3 * a * std::sin(3 * turn);
    switch (kind) {
      case 0:
        return {t, a * t};
      case 1:
        return {t, a * std::sin(waves * t)};
      case 2:
        return {(0.2 + a * t) * std::cos(waves * t), (0.2 + a * t) * std::sin(waves * t)};
      case 3:
        return {0.4 * std::cos(waves * t), 0.4 * std::sin(waves * t), t};
      case 4:
        return {0.5 * std::cos(turn), (0.1 + a) * std::sin(turn)};
      default:
        return {radius * std::cos(turn), radius * std::sin(turn)};
    }
  };
}

// Rising, from 0 to 1: even, jittered, ever sparser, with a far first point, or with a crowd.
std::vector<double> DrawParameters(int density, int count, Rng& rng) {
  std::vector<double> ts;
  for (int i = 0; i < count; ++i) {
    const bool inner = i > 0 && i + 1 < count;
    const double t = (i + (density == 1 && inner ? rng.Uniform(-0.4, 0.4) : 0)) / (count - 1);
    ts.push_back(density == 2 ? t * (0.2 + 0.8 * t) : density == 3 && i > 0 ? 0.08 + 0.92 * t : t);
  }
  if (density == 4 && count >= 25) {
    const double start = rng.Uniform(0, 0.9);
    const double width = rng.Uniform(0, 0.1);
    const int crowd = static_cast<int>(count * std::pow(100, rng.Uniform()));
    for (int i = 0; i < crowd; ++i) ts.push_back(start + width * rng.Uniform());
    std::ranges::sort(ts);
  }
  return ts;
}

KnownCloud DrawKnownCloud(uint64_t seed) {
  Rng rng({seed, 15});
  const int kind = rng.Below(6);
  const int count = static_cast<int>(3 * std::pow(150, rng.Uniform()));
  const bool loop = kind >= 4;
  // A loop with a far first point is a ring with a break, which rightly comes back open.
  const int density = rng.Weighted(std::array{1.0, 1.0, 1.0, loop ? 0.0 : 1.0, 1.0});
  const int order = rng.Below(3);
  const double noise = rng.Chance(0.25) ? 0 : std::pow(10, rng.Uniform(-4, -2.4));
  const double scale = std::pow(10, rng.Uniform(-6, 6));
  const double offset = rng.Chance(0.5) ? 0 : std::pow(10, rng.Uniform(0, 6));
  const double angle = rng.Uniform(0, kTurn);
  const auto shape = DrawShape(kind, rng);
  // A few points show only a part of a shape.
  const double share = count < 30 ? count / 40.0 : 1;
  const auto place = [&](double t, double deviation) {
    Place p = shape(share * t);
    for (double& x : p) x += deviation * rng.Normal();
    const double x = p[0];
    p[0] = x * std::cos(angle) - p[1] * std::sin(angle);
    p[1] = x * std::sin(angle) + p[1] * std::cos(angle);
    for (double& coordinate : p) coordinate = scale * (coordinate + offset);
    return p;
  };

  std::vector<double> ts = DrawParameters(density, count, rng);
  double gap = 0;
  for (size_t i = 1; i < ts.size(); ++i) {
    const Place from = shape(share * ts[i - 1]);
    gap = std::max(gap, SquaredDistance(from.data(), shape(share * ts[i]).data(), from.size()));
  }
  if (order == 1) std::ranges::reverse(ts);
  if (order == 2) rng.Shuffle(ts);
  KnownCloud known;
  known.cloud = shapes::Draw(ts.size(), 0, 1, [&](int i, Rng&) { return place(ts[i], noise); });
  known.truth = shapes::Draw(2001, 0, 1, [&](int i, Rng&) { return place(i / 2000.0, 0); });
  // The noise, what the truth's own steps hide, and the sag of the widest gap on a radius of 0.1.
  known.allowance = scale * (5 * noise + 2e-3 + gap / 0.8);
  known.description =
      absl::StrFormat("seed %d: shape %d, %d points, density %d, order %d, noise %.2g", seed, kind,
                      ts.size(), density, order, noise);
  return known;
}

// The curve passes all of the truth, goes nowhere else, and goes nowhere twice.
bool IsNearTruth(const Fitted& fit, const KnownCloud& known) {
  const Points line = Polyline(fit.curve, 30);
  const NeighbourIndex index(known.truth);
  for (int i = 0; i < line.size(); ++i) {
    if (index.Nearest(line[i]).squared_distance > Square(known.allowance)) return false;
  }
  const Curve truth{KnotVector::Even(1, known.truth.size(), false), known.truth, {}};
  return fit.ErrorsOf(known.truth).max <= known.allowance &&
         Length(fit.curve) <= 1.1 * Length(truth) + 2 * known.allowance;
}

TEST(CurveTruthTest, EachFitIsNearItsTruthOrCarriesAWarning) {
  Settings settings;
  settings.effort = Effort::kQuick;
  int warned = 0;
  for (uint64_t seed = 0; seed < kTruthDraws; ++seed) {
    const KnownCloud known = DrawKnownCloud(seed);
    const Result result = RunJob(settings, known.cloud).value();
    ASSERT_EQ(result.settings.shape, Shape::kCurve) << known.description;
    // That three points lower the degree excuses nothing.
    const bool warns = std::ranges::any_of(result.remarks.notices, [](const std::string& notice) {
      return !notice.starts_with("The degree is lowered");
    });
    warned += warns ? 1 : 0;
    EXPECT_TRUE(warns || IsNearTruth(Fitted(result), known)) << known.description;
  }
  EXPECT_LE(warned, kTruthDraws / 20) << "Warnings must stay rare, or they say nothing.";
}

}  // namespace
}  // namespace skerry::curve_tests
