#include "core/outline/members.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_format.h"
#include "core/base/statistics.h"
#include "core/cloud/errors.h"
#include "core/curve/measure.h"
#include "core/job/front.h"
#include "core/kernel/curve_projection.h"
#include "core/outline/adjustment.h"

namespace skerry::outline {
namespace {

// Farther than this many deviations, a suspect is an outlier.
constexpr double kOutlierInNoise = 4;

std::vector<int> ConfirmOutliers(const CloudView& cloud, const OutlinePlan& plan) {
  if (plan.suspects.empty()) return {};
  const CurveFeet feet = CurveProjector(plan.likeliest.chain.ToCurve(cloud.dimension()))
                             .Project(cloud.Rows(plan.suspects));
  std::vector<int> outliers;
  for (size_t i = 0; i < plan.suspects.size(); ++i) {
    if (feet.distance[i] > kOutlierInNoise * plan.noise) outliers.push_back(plan.suspects[i]);
  }
  return outliers;
}

// Adjusts a chain that was found on a sample to all of the points.
void FitToCloud(const CloudView& cloud, std::span<const int> outliers, double noise, Chain& chain) {
  constexpr int kSlice = 1 << 16;
  Chain fitted = chain;
  const CurveProjector projector(chain.ToCurve(cloud.dimension()));
  for (Link& link : fitted.links) link.moments = Moments(link.moments.origin());
  for (int begin = 0; begin < cloud.size(); begin += kSlice) {
    const Points slice = cloud.Slice(begin, std::min(cloud.size(), begin + kSlice));
    const CurveFeet feet = projector.Project(slice);
    for (int i = 0; i < slice.size(); ++i) {
      if (std::ranges::binary_search(outliers, begin + i)) continue;
      const int link = std::clamp(static_cast<int>(feet.u[i]), 0, chain.size() - 1);
      fitted.links[link].moments.Add({slice[i][0], slice[i][1], 0});
    }
  }
  if (AdjustExactly(fitted, Square(noise))) chain = std::move(fitted);
}

// A loop of ordered rows starts at the vertex nearest to the first; any other at its lowest left.
void PlaceSeam(const Track& track, Chain& chain) {
  if (!chain.closed()) return;
  const Vec3 mark = track.ordered ? track.points[0] : Vec3{-1, -1, 0};
  const auto first = std::ranges::min_element(
      chain.links, {}, [&](const Link& link) { return Norm(link.start - mark); });
  std::rotate(chain.links.begin(), first, chain.links.end());
}

struct Contender {
  Chain chain;
  int size = 0;  // In control points.
  Errors errors;
};

// Under a tolerance, the smallest that meets it, or else the closest. Otherwise the likeliest.
size_t ChooseLead(const Settings& settings, const std::vector<Contender>& contenders) {
  if (!settings.tolerance) return 0;
  const auto standing = [&](const Contender& contender) {
    const bool misses = contender.errors.max > *settings.tolerance;
    return std::pair<bool, double>(misses, misses ? contender.errors.max : contender.size);
  };
  return std::ranges::min_element(contenders, {}, standing) - contenders.begin();
}

}  // namespace

MethodMerge MergeSolutions(const Settings& settings, const CloudView& cloud,
                           const OutlinePlan& plan, std::vector<Solution> solutions) {
  MethodMerge merge;
  merge.outliers = ConfirmOutliers(cloud, plan);
  solutions.insert(solutions.begin(), plan.likeliest);
  // The track leaves out repeated rows and suspects, but those are seldom many.
  if (cloud.size() - merge.outliers.size() > 1.2 * plan.track.size() && !plan.track.vertices) {
    FitToCloud(cloud, merge.outliers, plan.noise, solutions[0].chain);
  }
  std::vector<Contender> contenders;
  for (Solution& solution : solutions) {
    PlaceSeam(plan.track, solution.chain);
    for (Link& link : solution.chain.links) link.rows.clear();
    const Curve curve = solution.chain.ToCurve(cloud.dimension());
    contenders.push_back(
        {std::move(solution.chain), curve.size(),
         SummariseErrors(curve_fit::CloudDistances(curve, cloud), merge.outliers)});
  }
  const Contender& lead = contenders[ChooseLead(settings, contenders)];
  merge.candidates = {Pack(Candidate{lead.chain, std::max(plan.noise, lead.errors.rms)})};
  std::set<int> sizes = {lead.size};
  for (const Contender& other : contenders) {
    if (settings.effort == Effort::kQuick && sizes.size() == 3) break;
    // A smaller member that was as close would dominate the lead, and it has no design intent.
    const bool rivals =
        !settings.tolerance && other.size < lead.size && other.errors.rms < 1.05 * lead.errors.rms;
    if (rivals || !sizes.insert(other.size).second) continue;
    merge.candidates.push_back(Pack(Candidate{other.chain, 0, std::abs(other.size - lead.size)}));
  }
  if (!settings.keep_outliers) {
    merge.remarks.decisions.emplace_back(
        "outliers",
        merge.outliers.empty()
            ? "none"
            : absl::StrFormat("%d set aside (--outliers keep overrules)", merge.outliers.size()));
  }
  if (settings.tolerance && lead.errors.max > *settings.tolerance &&
      plan.noise > plan.track.floor) {
    merge.remarks.notices.push_back(
        absl::StrFormat("The points scatter by about %.2g, which is too much for --tolerance. "
                        "Raise it, or drop it.",
                        plan.noise * cloud.frame().unit));
  }
  return merge;
}

Member MeasureCandidate(const Settings& settings, const CloudView& cloud,
                        const Candidate& candidate, std::span<const int> outliers) {
  const auto measure = [&](const Chain& chain) {
    const Curve curve = chain.ToCurve(cloud.dimension());
    Member member = curve_fit::MeasureCurve(settings, cloud, curve,
                                            curve_fit::CloudDistances(curve, cloud), outliers);
    member.score = candidate.rank;
    return member;
  };
  Member member = measure(candidate.chain);
  return candidate.fallback && !MeetsTolerance(settings, member) ? measure(*candidate.fallback)
                                                                 : member;
}

}  // namespace skerry::outline
