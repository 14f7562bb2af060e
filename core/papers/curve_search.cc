#include "core/papers/curve_search.h"

#include <cmath>
#include <utility>

#include "core/job/refusal.h"
#include "core/job/search_sample.h"
#include "core/papers/measure.h"

namespace skerry::papers {
namespace {

constexpr int kCurveSample = 4000;

double PolylineLength(const Points& line) {
  double length = 0;
  for (int i = 1; i < line.size(); ++i) {
    length += std::sqrt(SquaredDistance(line[i - 1], line[i], line.dimension()));
  }
  return length;
}

}  // namespace

absl::StatusOr<Points> CurveSearch::Prepare(const Settings& settings, const CloudView& cloud,
                                            Remarks& remarks) {
  if (!settings.Wants(Objective::kError)) {
    return Refusal("--method %s minimises the error. Add error to --objectives.", settings.method);
  }
  if (settings.control_points && *settings.control_points <= DegreeOf(settings)) {
    return Refusal("--control-points %d is too few for degree %d. Raise it, or lower --degree.",
                   *settings.control_points, DegreeOf(settings));
  }
  return SearchSample(cloud, kCurveSample, remarks);
}

CurveSearch::CurveSearch(const Settings& settings, Points points, int samples)
    : points_(std::move(points)),
      distance_(points_),
      objectives_(settings.objectives),
      degree_(DegreeOf(settings)),
      samples_(samples) {}

Curve CurveSearch::ToCurve(const Genes& genes) const {
  Points control(points_.dimension(), genes);
  return {KnotVector::Even(degree_, control.size(), false), std::move(control), {}};
}

void CurveSearch::Evaluate(Solution& solution) const {
  const Curve curve = ToCurve(solution.genome.genes);
  Points samples(curve.dimension(), samples_);
  for (int i = 0; i < samples_; ++i) skerry::Evaluate(curve, i / (samples_ - 1.0), samples[i]);
  solution.score = distance_.MeanSquare(samples);
  solution.objectives.clear();
  for (const Objective objective : objectives_) {
    if (objective == Objective::kError) solution.objectives.push_back(solution.score);
    if (objective == Objective::kSize) solution.objectives.push_back(curve.size());
    if (objective == Objective::kLength) solution.objectives.push_back(PolylineLength(samples));
  }
}

double CurveSearch::Standing(const Solution& solution) const {
  return CurveScore(ToCurve(solution.genome.genes), std::sqrt(solution.score), points_.size());
}

Member CurveSearch::Decode(const Genes& genes) const {
  Member member;
  member.curves = {ToCurve(genes)};
  return member;
}

}  // namespace skerry::papers
