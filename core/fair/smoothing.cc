// The default fairing. Plan finds the smoothing that removes the noise, the one island lays out a
// ladder of lighter and heavier ones about it, and each rung is finished as a member.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/fair/methods.h"
#include "core/fair/structure.h"
#include "core/job/front.h"

namespace skerry::fairing {
namespace {

constexpr int kFewestToFair = 5;
constexpr int kLongSequence = 20'000;
constexpr int kToleranceRounds = 30;

int RungCount(Effort effort, int point_count) {
  if (effort == Effort::kNormal) return point_count > kLongSequence ? 7 : 11;
  return effort == Effort::kQuick ? 3 : kLargestFront;
}

// Factors on the width of the smoothing, 1 among them. Freedom falls about as the width grows.
std::vector<double> Ladder(const Structure& structure, Effort effort) {
  const int count = structure.track.size();
  if (count < kFewestToFair) return {1};
  const int rungs = RungCount(effort, count);
  const double narrowest = std::max(structure.freedom / (0.6 * count), 0.03);
  const double widest = std::clamp(structure.freedom / 4, 2.5, 8.0);
  // A loop's strain soon rises again as it tightens, so most of its rungs are lighter ones.
  const int most_lighter = structure.track.closed ? rungs * 2 / 3 : rungs / 2;
  const int lighter = std::clamp(static_cast<int>(-std::log(narrowest) / 0.15), 0,
                                 std::min(most_lighter, rungs - 2));
  const int heavier = rungs - 1 - lighter;
  std::vector<double> ladder;
  for (int rung = -lighter; rung <= heavier; ++rung) {
    ladder.push_back(rung < 0 ? std::pow(narrowest, -1.0 * rung / lighter)
                              : std::pow(widest, 1.0 * rung / heavier));
  }
  return ladder;
}

// Raises the weights of points that move too far, until the curve bends to keep them all.
void HoldWithin(double tolerance, Track& track) {
  const std::vector<double> own_weights = track.weights;
  for (int round = 0; round < kToleranceRounds && !TaskCancelled(); ++round) {
    const Points smoothed = Smooth(track).points;
    double farthest = 0;
    for (int i = 0; i < track.size(); ++i) {
      const double squared = SquaredDistance(smoothed[i], track.points[i], smoothed.dimension());
      const double excess = squared / Square(0.96 * tolerance);
      farthest = std::max(farthest, squared);
      track.weights[i] = std::clamp(track.weights[i] * std::clamp(excess, 0.7, 30.0),
                                    own_weights[i], std::max(1e9, own_weights[i]));
    }
    if (farthest <= Square(0.99 * tolerance)) return;
  }
}

void Describe(const Structure& structure, double unit, Remarks& remarks) {
  remarks.decisions.emplace_back(
      "noise", absl::StrFormat("about %.3g in each coordinate", structure.track.noise * unit));
  if (structure.corners > 0) {
    remarks.decisions.emplace_back(
        "corners", absl::StrFormat("%d kept sharp, and left out of the strain", structure.corners));
  }
  if (structure.spikes > 0) {
    remarks.decisions.emplace_back(
        "spikes",
        absl::StrFormat("%d drawn back into line (--outliers keep overrules)", structure.spikes));
  }
}

class Smoothing : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    MethodPlan plan;
    plan.sources.resize(1);
    Structure structure;
    SKERRY_ASSIGN_OR_RETURN(structure.track.closed, DecideClosed(settings, cloud, plan.remarks));
    const Sequence sequence = ReadSequence(cloud, structure.track.closed);
    if (sequence.points.size() >= kFewestToFair) {
      structure = FindStructure(settings, sequence);
      Describe(structure, cloud.frame().unit, plan.remarks);
    } else {
      plan.remarks.notices.push_back(absl::StrFormat(
          "With fewer than %d points, noise cannot be told from shape. They stay as they are.",
          kFewestToFair));
    }
    plan.data = Pack(structure);
    return plan;
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                     const EpochInput& /*input*/) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto structure, Unpack<Structure>(plan));
    return EpochOutput{
        .state = Pack(Ladder(structure, settings.effort)),
        .emigrants = {},
        .stopped = true,
        .report = {structure.evaluations, structure.track.noise, structure.track.size(), {}}};
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& /*settings*/, const CloudView& /*cloud*/,
                                    std::string_view /*plan*/,
                                    std::span<const std::string_view> states) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto ladder, Unpack<std::vector<double>>(states[0]));
    MethodMerge merge;
    for (const double widening : ladder) merge.candidates.push_back(Pack(widening));
    return merge;
  }

  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                std::string_view plan, std::string_view candidate,
                                std::span<const int> /*outliers*/) const override {
    SKERRY_ASSIGN_OR_RETURN(Structure structure, Unpack<Structure>(plan));
    SKERRY_ASSIGN_OR_RETURN(const double widening, Unpack<double>(candidate));
    Track& track = structure.track;
    const Sequence sequence = ReadSequence(cloud, track.closed);
    if (track.size() < kFewestToFair) return FairedMember(settings, sequence, sequence.points);
    track.points = sequence.points;
    track.tangents = Points(cloud.dimension(), track.size());
    if (widening > 1) track.Tauten();
    track.Widen(widening);
    if (settings.tolerance) HoldWithin(*settings.tolerance, track);
    Member member = FairedMember(settings, sequence, Smooth(track, 2).points, track.corners);
    member.score = std::abs(std::log(widening));
    return member;
  }
};

}  // namespace

MethodInfo SmoothingMethod() {
  static const Smoothing method;
  return {.name = "memetic",
          .verb = Verb::kFair,
          .options = {"tolerance", "closed", "fix-ends", "effort"},
          .objectives = SequenceObjectives(),
          .default_objectives = {Objective::kError, Objective::kStrain},
          .parameters = {},
          .method = &method};
}

}  // namespace skerry::fairing
