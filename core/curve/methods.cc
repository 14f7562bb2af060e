#include "core/curve/methods.h"

#include <utility>

#include "core/base/status_macros.h"
#include "core/curve/finish.h"
#include "core/curve/island.h"
#include "core/curve/merge.h"
#include "core/curve/plan.h"

namespace skerry {
namespace {

using curve_fit::SearchPlan;

class MemeticCurves : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    return curve_fit::PlanSearch(settings, cloud);
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                     const EpochInput& input) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto search, Unpack<SearchPlan>(plan));
    return curve_fit::EvolveIsland(settings, search, input);
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& settings, const CloudView& cloud,
                                    std::string_view plan,
                                    std::span<const std::string_view> states) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto search, Unpack<SearchPlan>(plan));
    return curve_fit::MergeIslands(settings, cloud, search, states);
  }

  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                std::string_view plan, std::string_view candidate,
                                std::span<const int> outliers) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto search, Unpack<SearchPlan>(plan));
    SKERRY_ASSIGN_OR_RETURN(auto chosen, Unpack<curve_fit::Candidate>(candidate));
    return curve_fit::FinishCandidate(settings, cloud, search, std::move(chosen), outliers);
  }
};

}  // namespace

std::vector<MethodInfo> CurveMethods() {
  static const MemeticCurves kMethod;
  MethodInfo info;
  info.name = "memetic";
  info.shape = Shape::kCurve;
  info.options = {"tolerance", "control-points", "degree", "rational", "order",
                  "closed",    "fix-ends",       "effort", "islands",  "topology"};
  info.objectives = {Objective::kError,    Objective::kMaxError, Objective::kSize,
                     Objective::kOverhang, Objective::kLength,   Objective::kStrain};
  info.default_islands = 4;
  info.method = &kMethod;
  return {info};
}

}  // namespace skerry
