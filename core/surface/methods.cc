#include "core/surface/methods.h"

#include "core/base/status_macros.h"
#include "core/evolve/topology.h"
#include "core/job/refusal.h"
#include "core/surface/effort.h"
#include "core/surface/finish.h"
#include "core/surface/island.h"
#include "core/surface/merge.h"
#include "core/surface/plan.h"

namespace skerry {
namespace {

class MemeticSurfaces final : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    if (settings.closure == Closure::kClosed && settings.net == std::array{2, 2}) {
      return Refusal(
          "A tube needs 3 control points round it. Enlarge --net, or leave --closed out.");
    }
    MethodPlan plan;
    plan.data = Pack(PlanSurface(settings, cloud, plan.remarks));
    plan.sources = MigrationSources(settings.topology, *settings.islands);
    plan.max_epochs = SurfaceEffortOf(settings).epochs;
    return plan;
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan_bytes,
                                     const EpochInput& input) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto plan, Unpack<SurfacePlan>(plan_bytes));
    return EvolveSurfaces(settings, plan, input);
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& settings, const CloudView& cloud,
                                    std::string_view plan_bytes,
                                    std::span<const std::string_view> states) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto plan, Unpack<SurfacePlan>(plan_bytes));
    return MergeSurfaces(settings, cloud, plan, states);
  }

  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                std::string_view plan_bytes, std::string_view candidate_bytes,
                                std::span<const int> outliers) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto plan, Unpack<SurfacePlan>(plan_bytes));
    SKERRY_ASSIGN_OR_RETURN(auto candidate, Unpack<SurfaceCandidate>(candidate_bytes));
    return FinishSurface(settings, cloud, plan, std::move(candidate), outliers);
  }
};

}  // namespace

std::vector<MethodInfo> SurfaceMethods() {
  static const MemeticSurfaces kMethod;
  MethodInfo info;
  info.name = "memetic";
  info.shape = Shape::kSurface;
  info.options = {"tolerance", "net",    "degree",  "rational", "closed",
                  "no-trim",   "effort", "islands", "topology"};
  info.objectives = {Objective::kError,      Objective::kMaxError, Objective::kSize,
                     Objective::kOverhang,   Objective::kLength,   Objective::kStrain,
                     Objective::kEllipticity};
  info.default_islands = 4;
  info.method = &kMethod;
  return {info};
}

}  // namespace skerry
