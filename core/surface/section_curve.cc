#include "core/surface/section_curve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status_macros.h"
#include "core/curve/methods.h"

namespace skerry {
namespace {

// The best member of a search on one island.
absl::StatusOr<Member> SearchAlone(const Method& method, const Settings& settings,
                                   const CloudView& cloud) {
  SKERRY_ASSIGN_OR_RETURN(const MethodPlan plan, method.Plan(settings, cloud));
  EpochOutput island;
  for (int epoch = 0; epoch < plan.max_epochs && !island.stopped; ++epoch) {
    SKERRY_ASSIGN_OR_RETURN(island,
                            method.Evolve(settings, plan.data, {0, epoch, island.state, {}}));
  }
  const std::string_view state = island.state;
  SKERRY_ASSIGN_OR_RETURN(const MethodMerge merge,
                          method.Merge(settings, cloud, plan.data, {&state, 1}));
  std::vector<Member> members;
  for (const Bytes& candidate : merge.candidates) {
    SKERRY_ASSIGN_OR_RETURN(members.emplace_back(),
                            method.Finish(settings, cloud, plan.data, candidate, merge.outliers));
  }
  return *std::ranges::min_element(members, {}, &Member::score);
}

}  // namespace

std::optional<SectionCurve> SectionCurve::Fit(const Points& points, Closure closure,
                                              uint64_t seed) {
  Settings settings;
  settings.shape = Shape::kCurve;
  settings.order = Order::kNone;
  settings.closure = closure;
  settings.objectives = {Objective::kError, Objective::kSize};
  settings.effort = Effort::kQuick;
  settings.seed = seed;
  settings.islands = 1;
  const CloudView cloud(points, FitFrame(points, /*scale_axes=*/false));
  absl::StatusOr<Member> member = SearchAlone(*CurveMethods()[0].method, settings, cloud);
  if (!member.ok()) return std::nullopt;
  Curve& curve = member->curves[0];
  cloud.frame().Restore(curve.control);
  SectionCurve section(std::move(curve),
                       member->metrics.at(Objective::kError) * cloud.frame().unit);
  if (!std::isnormal(section.length())) return std::nullopt;
  return section;
}

SectionCurve::SectionCurve(Curve curve, double error)
    : curve_(std::move(curve)), error_(error), lengths_{0} {
  constexpr int kStepsPerSpan = 64;
  parameters_ = curve_.knots.Samples(kStepsPerSpan);
  const Points line = Polyline(curve_, kStepsPerSpan);
  for (int i = 1; i < line.size(); ++i) {
    lengths_.push_back(lengths_.back() + std::sqrt(SquaredDistance(line[i - 1], line[i], 3)));
  }
}

Vec3 SectionCurve::At(double share) const {
  const double own = start_ + direction_ * share;
  const double along = length() * (closed() ? own - std::floor(own) : std::clamp(own, 0.0, 1.0));
  const size_t k = std::upper_bound(lengths_.begin(), lengths_.end(), along) - lengths_.begin();
  const double u = k == lengths_.size()
                       ? parameters_.back()
                       : std::lerp(parameters_[k - 1], parameters_[k],
                                   (along - lengths_[k - 1]) / (lengths_[k] - lengths_[k - 1]));
  double place[3];
  Evaluate(curve_, u, place);
  return Vec3::Load(place);
}

double SectionCurve::TurnAt(double share, double reach) const {
  const Vec3 before = At(share) - At(share - reach);
  const Vec3 after = At(share + reach) - At(share);
  return std::atan2(Norm(Cross(before, after)), Dot(before, after));
}

}  // namespace skerry
