#include <gtest/gtest.h>

#include "core/base/parallel.h"
#include "core/engine/tasks.h"
#include "tests/support/shapes.h"

namespace skerry::shapes {
namespace {

struct OutOfTime final : TaskHost {
  int Threads() const override { return 1; }
  bool Cancelled() const override { return false; }
  bool Overdue() const override { return true; }
};

TEST(OverdueTest, AJobOutOfTimeTakesNoFurtherStepAndStillMeasuresItsFit) {
  Settings settings;
  settings.net = {12, 12};
  settings.effort = Effort::kQuick;
  const Points cloud = Scatter(Swell, 400, 0.002);
  const PlanOutput plan = RunPlan(settings, cloud).value();
  const std::vector<std::string_view> no_states(plan.sources.size());
  const OutOfTime late;
  const auto error = [&](const TaskHost* host) {
    const ScopedTaskHost scope(host);
    const MergeOutput merge = RunMerge(cloud, plan.plan, no_states).value();
    const Bytes member = RunFinish(cloud, plan.plan, merge.merged, merge.candidates.back()).value();
    const std::string_view finished[] = {member};
    return RunSelect(plan.plan, merge.merged, finished)
        .value()
        .front[0]
        .metrics.at(Objective::kError);
  };
  const double hurried = error(&late);
  EXPECT_GT(hurried, error(nullptr));
  EXPECT_LT(hurried, 0.01);
}

}  // namespace
}  // namespace skerry::shapes
