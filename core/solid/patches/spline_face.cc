#include "core/solid/patches/spline_face.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"
#include "core/kernel/surface_projection.h"
#include "core/surface/chart.h"
#include "core/surface/least_squares.h"
#include "core/surface/methods.h"
#include "core/surface/net.h"

namespace skerry::solid {
namespace {

struct SplineFaceTuning {
  double smoothing = 30;  // In squared noise. It only settles the spans that have no points.
  double price = 5;       // In chi-square, of a control point. Noise alone gains 1.
  int most_refinements = 8;
  double refined_share = 0.4;      // Of the worst span's misfit: spans above it are halved.
  int most_control_points = 1200;  // A larger patch is slower than its two halves.
  int points_for_each = 4;         // At least, for a control point.
  // In standard deviations: the worst root mean square, and the median of a start that is no use.
  double worst_fit = 1.15;
  double hopeless_fit = 30;
  // Noise takes one point in 16,000 past this, and a patch may leave this share there.
  double miss = 4;
  double miss_share = 2e-4;
  double steepest_cosine = 0.35;  // 70 degrees.
  double steep_share = 0.01;      // Of the normals, which may be wrong.
  int first_net = 7;              // Control points along each side of a height field, at most.
  int edge_weight = 200;          // In points.
};
constexpr SplineFaceTuning kSplineFace;

Points AsPoints(std::span<const Vec3> vectors) {
  Points points(3, static_cast<int>(vectors.size()));
  for (int row = 0; row < points.size(); ++row) vectors[row].Store(points[row]);
  return points;
}

// One island of the surface method, at its quickest.
absl::StatusOr<Surface> SearchSurface(uint64_t seed, const Points& points) {
  Settings settings;
  settings.shape = Shape::kSurface;
  settings.objectives = {Objective::kError, Objective::kSize};
  settings.effort = Effort::kQuick;
  settings.keep_outliers = true;
  settings.trim = false;
  settings.islands = 1;
  settings.seed = seed;
  const CloudView cloud(points, FitFrame(points, false));
  const Method& method = *SurfaceMethods()[0].method;
  SKERRY_ASSIGN_OR_RETURN(const MethodPlan plan, method.Plan(settings, cloud));
  EpochOutput island;
  for (int epoch = 0; epoch < plan.max_epochs && !island.stopped; ++epoch) {
    const Bytes state = std::move(island.state);
    SKERRY_ASSIGN_OR_RETURN(island, method.Evolve(settings, plan.data, {0, epoch, state, {}}));
  }
  SKERRY_ASSIGN_OR_RETURN(
      const MethodMerge merge,
      method.Merge(settings, cloud, plan.data, std::array{std::string_view(island.state)}));
  // The last candidate is the one that the search favours.
  SKERRY_ASSIGN_OR_RETURN(Member member,
                          method.Finish(settings, cloud, plan.data, merge.candidates.back(), {}));
  cloud.frame().Restore(member.surfaces[0].control);
  return std::move(member.surfaces[0]);
}

Vec3 MeanNormal(const OrientedPoints& sample) {
  Vec3 sum;
  for (const Vec3 normal : sample.normals) sum += normal;
  return Unit(sum);
}

Surface HeightField(const OrientedPoints& sample, const Points& points, double noise) {
  const Vec3 up = MeanNormal(sample);
  const Vec3 x = Perpendicular(up);
  Chart chart;
  for (const Vec3 point : sample.points)
    chart.places.Append(std::array{Dot(point, x), Dot(point, Cross(up, x))}.data());
  auto [feet, sides] = Parameterise(Squared(chart), 0);
  const int size = std::min(kSplineFace.first_net * kSplineFace.first_net, points.size() / 50);
  const auto [rows, columns] = NetOfSize(size, sides, 4);
  return FitSurfaceAt(KnotVector::Even(3, rows, false), KnotVector::Even(3, columns, false), points,
                      std::move(feet), kSplineFace.smoothing * Square(noise));
}

// The basis on just the range of `feet` and `margin` more, scaled with the feet to [0, 1].
KnotVector Reframed(const KnotVector& knots, double margin, std::vector<double>& feet) {
  if (knots.closed()) return knots;
  const double least = std::ranges::min(feet);
  const double most = std::ranges::max(feet);
  const auto scaled = [&](double u) { return (u - least + margin) / (most - least + 2 * margin); };
  std::vector<double> inner;
  for (const double knot : knots.Inner()) {
    if (knot > least + margin && knot < most - margin) inner.push_back(scaled(knot));
  }
  for (double& foot : feet) foot = scaled(foot);
  return KnotVector::FromInner(knots.degree(), inner, false);
}

// A surface with its points' feet.
struct SplineFit {
  Surface surface;
  SurfaceFeet feet;
  double chi_square = 0;

  double Cost() const { return chi_square + kSplineFace.price * surface.size(); }
};

SplineFit FitOn(const KnotVector& u, const KnotVector& v, const Points& points, SurfaceFeet feet,
                double noise) {
  SplineFit fit{FitSurfaceAt(u, v, points, feet, kSplineFace.smoothing * Square(noise)),
                std::move(feet)};
  RefineFeet(fit.surface, points, 2, fit.feet);
  for (const double distance : fit.feet.distance) fit.chi_square += Square(distance / noise);
  return fit;
}

// Halves the spans whose points miss by the most beyond the noise.
KnotVector Refined(const KnotVector& knots, std::span<const double> feet,
                   std::span<const double> distances, double noise) {
  constexpr double kExpectedCost = 0.9;  // For each point, a little below the noise's own.
  const std::vector<double> breaks = knots.Breaks();
  std::vector<std::vector<double>> members(breaks.size() - 1);
  std::vector<double> excess(members.size(), 0);
  for (size_t row = 0; row < feet.size(); ++row) {
    const auto span =
        std::upper_bound(breaks.begin() + 1, breaks.end() - 1, feet[row]) - breaks.begin() - 1;
    members[span].push_back(feet[row]);
    excess[span] += Square(distances[row] / noise) - kExpectedCost;
  }
  const double bar = std::max(0.0, kSplineFace.refined_share * std::ranges::max(excess));
  std::vector<double> inner = knots.Inner();
  for (size_t span = 0; span < members.size(); ++span) {
    const double middle = Quantile(members[span], 0.5);
    if (excess[span] > bar && middle > breaks[span] && middle < breaks[span + 1] &&
        inner.size() + 4 < kMaxNetSide) {
      inner.push_back(middle);
    }
  }
  std::ranges::sort(inner);
  return KnotVector::FromInner(knots.degree(), inner, knots.closed());
}

}  // namespace

bool IsHeightField(const OrientedPoints& sample) {
  const Vec3 up = MeanNormal(sample);
  const auto steep = std::ranges::count_if(
      sample.normals, [&](Vec3 normal) { return Dot(normal, up) < kSplineFace.steepest_cosine; });
  return steep < kSplineFace.steep_share * sample.normals.size();
}

std::optional<Surface> FitSplineFace(const SplineFaceOptions& options,
                                     const OrientedPoints& sample) {
  const Points points = AsPoints(sample.points);
  const absl::StatusOr<Surface> found = IsHeightField(sample)
                                            ? HeightField(sample, points, options.noise)
                                            : SearchSurface(options.seed, points);
  if (!found.ok() || TaskCancelled()) return std::nullopt;
  SurfaceFeet feet = SurfaceProjector(*found).Project(points);
  if (Quantile(feet.distance, 0.5) > kSplineFace.hopeless_fit * options.noise) return std::nullopt;
  const std::array<double, 2> sides = SideLengths(*found);
  const KnotVector u = Reframed(found->u, options.margin / sides[0], feet.u);
  const KnotVector v = Reframed(found->v, options.margin / sides[1], feet.v);
  SplineFit best = FitOn(u, v, points, std::move(feet), options.noise);
  for (int round = 0; round < kSplineFace.most_refinements && !TaskCancelled(); ++round) {
    const SplineFit last = best;
    const KnotVector finer_u =
        Refined(last.surface.u, last.feet.u, last.feet.distance, options.noise);
    const KnotVector finer_v =
        Refined(last.surface.v, last.feet.v, last.feet.distance, options.noise);
    for (const auto& [along, across] : {std::pair(&finer_u, &last.surface.v),
                                        {&last.surface.u, &finer_v},
                                        {&finer_u, &finer_v}}) {
      const int size = along->distinct_count() * across->distinct_count();
      if (size == last.surface.size() ||
          size > std::min(kSplineFace.most_control_points,
                          points.size() / kSplineFace.points_for_each))
        continue;
      SplineFit trial = FitOn(*along, *across, points, last.feet, options.noise);
      if (trial.Cost() < best.Cost()) best = std::move(trial);
    }
    if (best.surface.size() == last.surface.size()) break;
  }
  const auto misses = std::ranges::count_if(best.feet.distance, [&](double distance) {
    return distance > kSplineFace.miss * options.noise;
  });
  if (best.chi_square > Square(kSplineFace.worst_fit) * points.size() ||
      misses > 2 + kSplineFace.miss_share * points.size()) {
    return std::nullopt;
  }
  return std::move(best.surface);
}

Surface FollowEdges(const ImplicitSurface& surface, double noise, std::span<const Vec3> points,
                    std::span<const Vec3> edge_points) {
  Points all(3);
  SurfaceFeet feet;
  const auto add = [&](Vec3 point, int copies) {
    const Uv uv = surface.Parameters(point);
    for (int copy = 0; copy < copies; ++copy)
      all.Append(std::array{point.x, point.y, point.z}.data());
    feet.u.insert(feet.u.end(), copies, uv[0]);
    feet.v.insert(feet.v.end(), copies, uv[1]);
  };
  for (const Vec3 point : points) add(point, 1);
  for (const Vec3 point : edge_points) add(point, kSplineFace.edge_weight);
  return FitSurfaceAt(surface.spline().u, surface.spline().v, all, std::move(feet),
                      kSplineFace.smoothing * Square(noise));
}

}  // namespace skerry::solid
