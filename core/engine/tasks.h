// The five kinds of task, as pure functions from bytes to bytes. A job runs RunPlan; RunEpoch for
// each island until it stops; RunMerge; RunFinish for each candidate; and RunSelect.
//
// InvalidArgument means that the user's input is at fault, and its message is written for them.
// Cancelled means that the task's host (core/base/parallel.h) called it off.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/base/points.h"
#include "core/job/method.h"
#include "core/job/result.h"
#include "core/job/settings.h"

namespace skerry {

// Workers with equal fingerprints give equal bits: core's sources, C library and CPU class.
std::string EngineFingerprint();

// All that can be refused without the cloud: ValidateSettings, the method and its parameters.
absl::Status CheckSettings(const Settings& settings);

struct PlanOutput {
  Bytes plan;                             // Holds the settings too. Every later task needs it.
  std::vector<std::vector<int>> sources;  // For each island, those that send it emigrants.
  int max_epochs = 1;
};

absl::StatusOr<PlanOutput> RunPlan(const Settings& settings, const Points& cloud);

// The report is in the file's units, and names islands as `sources` does. An island always stops
// by epoch max_epochs - 1.
absl::StatusOr<EpochOutput> RunEpoch(std::string_view plan, const EpochInput& input);

struct MergeOutput {
  Bytes merged;                   // For RunFinish and RunSelect.
  std::vector<Bytes> candidates;  // One for each RunFinish.
};

// `states` has each island's last. In a job that was ended early, any or all may be empty.
absl::StatusOr<MergeOutput> RunMerge(const Points& cloud, std::string_view plan,
                                     std::span<const std::string_view> states);

absl::StatusOr<Bytes> RunFinish(const Points& cloud, std::string_view plan, std::string_view merged,
                                std::string_view candidate);

// `finished` is in the order of the candidates.
absl::StatusOr<Result> RunSelect(std::string_view plan, std::string_view merged,
                                 std::span<const std::string_view> finished);

}  // namespace skerry
