#include "core/surface/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/thinning.h"
#include "core/surface/effort.h"
#include "core/surface/flattenings.h"
#include "core/surface/folds.h"
#include "core/surface/least_squares.h"
#include "core/surface/net.h"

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

std::vector<SurfaceSeed> FindSeeds(const Settings& settings, const Sheet& sheet, int degree) {
  constexpr size_t kMostSeeds = 8;
  std::vector<Trial> trials;
  // A net that is too small to close round a tube, and be slit if that is asked, starts open.
  const int fewest_round =
      settings.closure == Closure::kOpen ? std::max(degree, 2) + 1 + degree : 3;
  const bool can_close = !settings.net || std::ranges::max(*settings.net) >= fewest_round;
  Closure closure = can_close ? Closure::kAuto : Closure::kOpen;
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

}  // namespace

SurfacePlan PlanSurface(const Settings& settings, const CloudView& cloud, Remarks& remarks) {
  const SurfaceEffort effort = SurfaceEffortOf(settings);
  const int fixed_size = settings.net ? (*settings.net)[0] * (*settings.net)[1] : 0;
  SurfacePlan plan;
  plan.sample = cloud.Rows(SampleRows(cloud.raw(), std::max(effort.sample, 8 * fixed_size)));
  Points clean = plan.sample.Rows(SheetRows(plan.sample));
  const Sheet sheet = ThinSheet(clean, effort.nodes);
  plan.extent = FitFrame(clean, false).unit;
  plan.thickness = sheet.thickness;
  plan.encloses = sheet.Encloses();
  if (!settings.keep_outliers) plan.sample = std::move(clean);
  plan.links = NeighbourLinks(plan.sample);
  plan.largest_net =
      std::min(effort.largest_net, plan.sample.size() / (settings.tolerance ? 2 : 4));
  plan.seeds = FindSeeds(settings, sheet, UsableDegree(settings, plan.sample.size(), remarks));
  plan.area = HUGE_VAL;
  for (const SurfaceSeed& seed : plan.seeds)
    plan.area = std::min(plan.area, SurveyPatch(seed.patch.surface, 3).area);
  return plan;
}

}  // namespace skerry
