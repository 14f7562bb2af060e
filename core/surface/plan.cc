#include "core/surface/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/density.h"
#include "core/cloud/thinning.h"
#include "core/kernel/surface_projection.h"
#include "core/surface/correlated_noise.h"
#include "core/surface/effort.h"
#include "core/surface/flattenings.h"
#include "core/surface/folds.h"
#include "core/surface/least_squares.h"
#include "core/surface/net.h"
#include "core/surface/skinning.h"
#include "core/surface/terraces.h"

namespace skerry {
namespace {

struct Trial {
  Flattening flattening;
  Patch patch;
  double misfit = 0;
};

// Fits a coarse net to each flattening, and sorts them from the closest.
void RankTrials(const Sheet& sheet, int degree, std::vector<Trial>& trials) {
  constexpr int kSeedSize = 120;
  ParallelFor(static_cast<int>(trials.size()), [&](int index) {
    Trial& trial = trials[index];
    if (!trial.patch.surface.control.empty()) return;
    auto [feet, sides] = Parameterise(trial.flattening.chart, 0.01);
    const bool closed = trial.flattening.chart.period > 0;
    const auto [rows, columns] =
        NetOfSize(std::min(kSeedSize, sheet.nodes.size() / 6), sides, degree + 1);
    trial.patch.surface = FitSurfaceAt(
        KnotVector::Even(degree, closed ? std::max(rows, 4) : rows, closed),
        KnotVector::Even(degree, columns, false), sheet.nodes, feet, 0.3 * Square(sheet.spacing));
    const FitQuality quality =
        FitPatch({.max_iterations = 4, .repairs = 0}, sheet.nodes, trial.patch, feet).quality;
    trial.misfit = std::sqrt(quality.mean_square) * (1 + 0.2 * std::log1p(quality.folds));
  });
  std::stable_sort(trials.begin(), trials.end(),
                   [](const Trial& a, const Trial& b) { return a.misfit < b.misfit; });
  // A coarse net cannot tell apart rivals that all follow the sheet. A wrong one misses by far
  // more.
  const double bar = std::max(2.5 * trials[0].misfit, 0.2 * sheet.spacing);
  std::erase_if(trials, [bar](const Trial& trial) { return trial.misfit > bar; });
}

// Whether the net is large enough to close round a tube, and to be slit after that if asked.
bool CanClose(const Settings& settings, int degree) {
  const int fewest = settings.closure == Closure::kOpen ? std::max(degree, 2) + 1 + degree : 3;
  return !settings.net || std::ranges::max(*settings.net) >= fewest;
}

std::vector<SurfaceSeed> FindSeeds(const Settings& settings, const Sheet& sheet, int degree) {
  constexpr size_t kMostSeeds = 8;
  std::vector<Trial> trials;
  Closure closure = CanClose(settings, degree) ? Closure::kAuto : Closure::kOpen;
  if (settings.closure == Closure::kClosed) closure = Closure::kClosed;
  for (Flattening& flattening : Flatten(sheet, closure)) {
    trials.push_back({std::move(flattening), {}});
  }
  RankTrials(sheet, degree, trials);
  // Parameter lines that run along a shape's features fit it with far fewer control points.
  const int turns = SurfaceEffortOf(settings).turns;
  const size_t turned = std::min<size_t>(trials.size(), 2);
  for (size_t k = 0; k < turned; ++k) {
    for (int turn = 1; turn < turns && trials[k].flattening.chart.period == 0; ++turn) {
      const Flattening& flattening = trials[k].flattening;
      const double angle = std::numbers::pi / 2 * (turn - k / 2.0) / turns;
      trials.push_back({{flattening.name, Turned(flattening.chart, angle)}, {}});
    }
  }
  RankTrials(sheet, degree, trials);
  std::vector<SurfaceSeed> seeds;
  for (size_t k = 0; k < std::min(kMostSeeds, trials.size()); ++k) {
    seeds.push_back({trials[k].flattening.name, std::move(trials[k].patch)});
  }
  return seeds;
}

// The highest degree, up to the one asked for, that the points and a fixed net can carry.
int UsableDegree(const Settings& settings, int point_count, Remarks& remarks) {
  const int asked = settings.degree.value_or(3);
  const int by_points = std::max(1, static_cast<int>(std::sqrt(point_count)) - 1);
  const int by_net = settings.net ? std::min((*settings.net)[0], (*settings.net)[1]) - 1 : asked;
  const int degree = std::min({asked, by_points, by_net});
  if (degree < asked) {
    remarks.notices.push_back(absl::StrFormat(
        "The degree was lowered from %d to %d, as %s.", asked, degree,
        degree == by_net ? "--net is too small for more" : "there are too few points for more"));
  }
  return degree;
}

// The points of both, in random order and without repeats.
Points Mixed(Points points, const Points& more) {
  for (int row = 0; row < more.size(); ++row) points.Append(more[row]);
  return points.Rows(SampleRows(points, points.size()));
}

// A random sample, up to half of which gives way to the sparse parts of the sheet.
void DrawSample(const CloudView& cloud, int count, SurfacePlan& plan) {
  // Of the sample. Fewer are the fringe of an even scan, or clutter that lines up by chance.
  constexpr double kLeastSparseShare = 0.01;
  std::vector<int> rows = SampleRows(cloud.raw(), count);
  plan.sample = cloud.Rows(rows);
  if (rows.size() < count || count == cloud.size()) return;
  const std::vector<int> sparse = SparseRows(cloud, count / 2);
  std::ranges::sort(rows);
  int missed = 0;
  for (const int row : FlatRows(cloud.Rows(sparse))) {
    plan.sparse_rows.push_back(sparse[row]);
    if (!std::ranges::binary_search(rows, sparse[row])) ++missed;
  }
  if (missed < kLeastSparseShare * count) {
    plan.sparse_rows.clear();
    return;
  }
  plan.sample = Mixed(plan.sample.Rows(Indices(count - missed)), cloud.Rows(plan.sparse_rows));
}

void StartFromSkin(Skin skin, SurfacePlan& plan) {
  const std::string name = absl::StrFormat("the skin through %d sections", skin.section_count);
  for (Surface& surface : skin.surfaces) plan.seeds.push_back({name, {std::move(surface)}});
  plan.skin = std::move(skin.points);
  plan.sample = Mixed(std::move(plan.sample), plan.skin);
  plan.thickness = skin.noise;
  plan.extent = std::min(plan.extent, skin.section_size);
  plan.encloses = false;  // A loop has no edge either.
}

}  // namespace

SurfaceFeet ColdFeet(const SurfacePlan& plan, const Surface& surface, const Points& points) {
  // Towards a trailing edge, a skin's two sides are too close together for rough feet.
  return plan.skin.empty() ? RoughFeet(surface, points) : SurfaceProjector(surface).Project(points);
}

SurfacePlan PlanSurface(const Settings& settings, const CloudView& cloud, Remarks& remarks) {
  const SurfaceEffort effort = SurfaceEffortOf(settings);
  const int fixed_size = settings.net ? (*settings.net)[0] * (*settings.net)[1] : 0;
  SurfacePlan plan;
  DrawSample(cloud, std::max(effort.sample, 8 * fixed_size), plan);
  const Points clean = WithoutClumps(plan.sample.Rows(SheetRows(plan.sample)));
  const Sheet sheet = ThinSheet(clean, effort.nodes);
  plan.extent = FitFrame(clean, false).unit;
  plan.thickness = sheet.thickness;
  plan.encloses = sheet.Encloses();
  if (!settings.keep_outliers) plan.sample = clean;
  const int degree = UsableDegree(settings, plan.sample.size(), remarks);
  if (auto skin = SkinSections(settings, clean, sheet.nodes, degree, CanClose(settings, degree))) {
    StartFromSkin(*std::move(skin), plan);
  } else {
    plan.seeds = FindSeeds(settings, sheet, degree);
    plan.terrace_step = TerraceStep(clean);
    if (plan.terrace_step == 0 && !settings.net && !settings.tolerance)
      plan.noise_inflation = NoiseInflation(clean);
  }
  plan.links = NeighbourLinks(plan.sample);
  plan.largest_net =
      std::min(effort.largest_net, plan.sample.size() / (settings.tolerance ? 2 : 4));
  plan.area = HUGE_VAL;
  for (const SurfaceSeed& seed : plan.seeds)
    plan.area = std::min(plan.area, SurveyPatch(seed.patch.surface, 3).area);
  return plan;
}

}  // namespace skerry
