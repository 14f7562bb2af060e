// The interface behind which every fitting method runs as tasks on islands.
//
// Each call is a pure function of its arguments. A method sees one group of points, normalised, and
// settings in which the shape, objectives, islands and parameters are filled in and the tolerance
// is normalised, and `components` counts the groups that share the job. It answers in that frame
// too. InvalidArgument means that the input does not suit it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/cloud/frame.h"
#include "core/job/result.h"
#include "core/job/settings.h"

namespace skerry {

struct MethodPlan {
  Bytes data;                             // All that epochs know of the cloud, so keep it bounded.
  std::vector<std::vector<int>> sources;  // For each island, those that send it emigrants.
  int max_epochs = 1;
  Remarks remarks;
};

struct EpochInput {
  int island = 0;
  int epoch = 0;
  std::string_view state;  // This island's, from the epoch before; empty in epoch 0.
  // Its sources' emigrants from epoch - 2, in island order; none in epochs 0 and 1.
  std::vector<std::string_view> immigrants;
};

struct EpochOutput {
  Bytes state;  // Genomes, not per-point data. Never empty.
  Bytes emigrants;
  bool stopped = false;  // The island needs no more epochs.
  EpochReport report;
};

struct MethodMerge {
  // At least one; each is finished by a task of its own. The last starts first, so the slowest
  // belong at the end.
  std::vector<Bytes> candidates;
  std::vector<int> outliers;  // Sorted rows of the cloud.
  Remarks remarks;
};

class Method {  // Implementations hold no state.
 public:
  virtual ~Method() = default;

  virtual absl::StatusOr<MethodPlan> Plan(const Settings& settings,
                                          const CloudView& cloud) const = 0;
  virtual absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                             const EpochInput& input) const = 0;
  // `states` has each island's last. In a job that was ended early some are empty, but not all.
  virtual absl::StatusOr<MethodMerge> Merge(const Settings& settings, const CloudView& cloud,
                                            std::string_view plan,
                                            std::span<const std::string_view> states) const = 0;
  // Once every group is merged, may edit their candidates to suit each other. Both spans have an
  // entry for each group, and here the settings are in the file's own units.
  virtual absl::Status Reconcile(const Settings&, std::span<const Frame>,
                                 std::span<MethodMerge>) const {
    return absl::OkStatus();
  }
  // Polishes one candidate, and measures it on every row but `outliers`.
  virtual absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                        std::string_view plan, std::string_view candidate,
                                        std::span<const int> outliers) const = 0;
};

// One key of `--set`.
struct Parameter {
  std::string key;
  std::string default_value;
  std::string meaning;
  std::vector<std::string> choices;  // If none, the value is a number from `low` to `high`.
  double low = 0;
  double high = 0;
  bool whole = false;
};

// A method's line in the engine's table. The engine refuses whatever it does not list, so no
// option is accepted and ignored.
struct MethodInfo {
  std::string name;
  Verb verb = Verb::kFit;
  Shape shape = Shape::kCurve;
  // The options that it heeds, of: tolerance, control-points, net, degree, rational, order, closed,
  // fix-ends, no-trim, effort, islands, topology.
  std::vector<std::string> options;
  std::vector<Objective> objectives;  // Those that it can trade.
  // Empty: error and size, or as a tolerance or a fixed size implies.
  std::vector<Objective> default_objectives;
  int default_islands = 1;
  std::vector<Parameter> parameters;
  const Method* method = nullptr;
};

}  // namespace skerry
