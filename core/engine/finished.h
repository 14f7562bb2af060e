// Finished members with their diagnoses, and what those mean for the front and its warnings.
#pragma once

#include <span>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/diagnostics/diagnosis.h"
#include "core/engine/job_plan.h"
#include "core/job/result.h"

namespace skerry::engine {

// What Finish leaves for Select.
struct Finished {
  Member member;
  Diagnosis diagnosis;

  auto Fields() { return std::tie(member, diagnosis); }
};

// For each group, its sound members among the outputs of the finishing tasks.
absl::StatusOr<std::vector<std::vector<Finished>>> SortIntoGroups(
    const JobPlan& plan, std::span<const std::string_view> outputs);

// One group's members, less the faces that intersect themselves. If the automatic pick is one, and
// no sound member comes near it, it stays, and its warning with it.
std::vector<Member> WithoutSelfIntersections(const Settings& settings,
                                             std::span<const Finished> finished);

// For each of the `groups`, the warnings about its spline in `recommended`.
std::vector<Remarks> WarningsOf(const Member& recommended,
                                std::span<const std::vector<Finished>> groups);

}  // namespace skerry::engine
