#include "core/outline/methods.h"

#include <cmath>

#include "core/base/status_macros.h"
#include "core/outline/intent.h"
#include "core/outline/members.h"

namespace skerry {
namespace {

using outline::Candidate;
using outline::OutlinePlan;
using outline::Solution;

// Each island holds one scale of the front, and needs one epoch.
class LinesAndArcs final : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    return outline::PlanOutline(settings, cloud);
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings&, std::string_view plan,
                                     const EpochInput& input) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto own, Unpack<OutlinePlan>(plan));
    if (input.island > own.goals.size()) return DamagedInput();
    const Solution solution = SearchIsland(own, input.island);
    const double error = std::sqrt(solution.misfit / own.track.size());
    return EpochOutput{Pack(solution),
                       "",
                       true,
                       {solution.evaluations, error, solution.chain.ToCurve(2).size(), {}}};
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& settings, const CloudView& cloud,
                                    std::string_view plan,
                                    std::span<const std::string_view> states) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto own, Unpack<OutlinePlan>(plan));
    std::vector<Solution> solutions;
    for (const std::string_view state : states.subspan(1)) {
      if (state.empty()) continue;
      SKERRY_ASSIGN_OR_RETURN(solutions.emplace_back(), Unpack<Solution>(state));
    }
    return MergeSolutions(settings, cloud, own, std::move(solutions));
  }

  absl::Status Reconcile(const Settings& settings, std::span<const Frame> frames,
                         std::span<MethodMerge> merges) const override {
    std::vector<Candidate> leads(merges.size());
    std::vector<outline::PlacedChain> outlines;
    for (size_t group = 0; group < merges.size(); ++group) {
      Candidate& lead = leads[group];
      SKERRY_ASSIGN_OR_RETURN(lead, Unpack<Candidate>(merges[group].candidates[0]));
      if (settings.tolerance) lead.fallback = lead.chain;
      outlines.push_back({&lead.chain, &frames[group], lead.noise});
    }
    ApplyIntent(outlines);
    for (size_t group = 0; group < merges.size(); ++group)
      merges[group].candidates[0] = Pack(leads[group]);
    return absl::OkStatus();
  }

  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud, std::string_view,
                                std::string_view candidate,
                                std::span<const int> outliers) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto chosen, Unpack<Candidate>(candidate));
    return MeasureCandidate(settings, cloud, chosen, outliers);
  }
};

}  // namespace

std::vector<MethodInfo> OutlineMethods() {
  static const LinesAndArcs kMethod;
  MethodInfo info;
  info.name = kArcsMethod;
  info.shape = Shape::kCurve;
  info.options = {"tolerance", "order", "closed", "fix-ends", "effort"};
  info.objectives = {Objective::kError, Objective::kMaxError, Objective::kSize, Objective::kLength};
  info.method = &kMethod;
  return {info};
}

}  // namespace skerry
