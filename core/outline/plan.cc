#include "core/outline/plan.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "core/job/refusal.h"
#include "core/outline/noise.h"

namespace skerry::outline {
namespace {

constexpr std::array<size_t, 3> kCoarserMembers = {1, 5, 10};  // By effort.

absl::Status CheckPlane(const CloudView& cloud) {
  const Points& raw = cloud.raw();
  bool flat = cloud.dimension() <= 3;
  for (int row = 1; flat && cloud.dimension() == 3 && row < raw.size(); ++row) {
    flat = std::abs(raw[row][2] - raw[0][2]) <= 1e-9 * cloud.frame().scale[0];
  }
  if (flat) return absl::OkStatus();
  return Refusal(
      "--arcs needs points in a plane: two coordinates, or three with one z. Choose two with "
      "--columns, as in --columns 1,2.");
}

std::vector<Goal> ChooseGoals(const Settings& settings, const Track& track,
                              const NoiseReading& reading, bool sampled) {
  std::vector<Goal> goals;
  if (settings.tolerance) {
    goals = {{*settings.tolerance, true}};
    // A tighter one stands in, should a point outside the track miss the first.
    if (sampled) goals.push_back({0.7 * *settings.tolerance, true});
  } else if (reading.noise > track.floor) {
    goals = {{0.55 * reading.noise}};
  }
  const std::vector<double>& scales = reading.coarser_scales;
  const size_t count = std::min(scales.size(), kCoarserMembers[static_cast<int>(settings.effort)]);
  for (size_t k = 0; k < count; ++k)
    goals.push_back({scales[(2 * k + 1) * scales.size() / (2 * count)]});
  return goals;
}

Remarks Explain(const Settings& settings, const Track& track, const NoiseReading& reading,
                double unit) {
  Remarks remarks;
  if (settings.order == Order::kAuto) {
    remarks.decisions.emplace_back(
        "order", track.ordered ? "the rows follow the curve (--order none overrules)"
                               : "found from the points, not the rows (--order file overrules)");
  }
  remarks.decisions.emplace_back(
      "noise", track.vertices ? "none, as the points are taken for a polygon's corners"
               : reading.deviation < track.floor / 2
                   ? "none to speak of"
                   : absl::StrFormat("about %.2g in each direction", reading.deviation * unit));
  if (settings.closure == Closure::kAuto && !settings.fix_ends) {
    remarks.decisions.emplace_back(
        "closed", track.closed ? "yes, as the points come full circle (--closed no overrules)"
                               : "no, as the ends do not meet (--closed yes overrules)");
  }
  return remarks;
}

}  // namespace

absl::StatusOr<MethodPlan> PlanOutline(const Settings& settings, const CloudView& cloud) {
  SKERRY_RETURN_IF_ERROR(CheckPlane(cloud));
  OutlinePlan plan;
  plan.track = FindTrack(settings, cloud, plan.suspects);
  if (plan.track.size() < (settings.closure == Closure::kClosed ? 3 : 2)) {
    return Refusal("--arcs needs 2 distinct points, and 3 for --closed yes. Add points.");
  }
  NoiseReading reading = ReadNoise(plan.track);
  plan.noise = reading.noise;
  plan.goals = ChooseGoals(settings, plan.track, reading, cloud.size() > plan.track.size() + 1);
  plan.likeliest = std::move(reading.solution);
  return MethodPlan{Pack(plan), std::vector<std::vector<int>>(1 + plan.goals.size()), 1,
                    Explain(settings, plan.track, reading, cloud.frame().unit)};
}

Solution SearchIsland(const OutlinePlan& plan, int island) {
  if (island == 0) return plan.likeliest;
  const Goal& goal = plan.goals[island - 1];
  if (goal.is_tolerance) return SearchWithin(plan.track, plan.noise, goal.length);
  // A coarse chain needs fewer points. Its misfit falls with their number, so its price must too.
  const int enough = std::max(1000, 15 * plan.likeliest.chain.size());
  const int stride = goal.length > plan.noise ? std::max(1, plan.track.size() / enough) : 1;
  Solution solution =
      SearchChain(Thinned(plan.track, stride), {plan.noise, goal.length / std::sqrt(stride)});
  solution.misfit *= stride;
  return solution;
}

}  // namespace skerry::outline
