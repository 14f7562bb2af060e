// What the engine keeps around a method's own bytes as they pass from task to task.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/cloud/frame.h"
#include "core/job/method.h"

namespace skerry::engine {

// One group of points, which the method plans as a cloud of its own. Most jobs have one.
struct GroupPlan {
  Frame frame;
  int max_epochs = 1;

  auto Fields() { return std::tie(frame, max_epochs); }
};

// Groups that share their tasks, so that thousands of small ones do not flood the coordinator. The
// job's island first_island + i stands for island i of each.
struct GroupBatch {
  int first_group = 0;
  int group_count = 0;
  int first_island = 0;
  int island_count = 0;

  auto Fields() { return std::tie(first_group, group_count, first_island, island_count); }
};

// One group's part of the state of a batch's island.
struct GroupIsland {
  Bytes state;
  int64_t evaluations = 0;  // So far.
  bool stopped = false;
  Bytes last_emigrants;  // Once it has stopped, these stand for all later ones.

  auto Fields() { return std::tie(state, evaluations, stopped, last_emigrants); }
};

struct PlanHeader {
  Settings settings;  // Complete, in the file's units.
  Frame frame;
  int point_count = 0;
  std::vector<GroupPlan> groups;
  std::vector<GroupBatch> batches;
  std::vector<std::string> group_names;  // Under `--group`.
  Remarks remarks;

  // What the method is given for one group.
  Settings MethodSettings(const Frame& group_frame) const;

  auto Fields() {
    return std::tie(settings, frame, point_count, groups, batches, group_names, remarks);
  }
};

// A plan as a task reads it. The large parts stay in the caller's bytes.
struct JobPlan : PlanHeader {
  const Method* method = nullptr;
  std::string_view labels;             // Each row's group, packed; none if there is only one.
  std::vector<std::string_view> data;  // The method's plan for each group.
};

Bytes PackPlan(const PlanHeader& header, std::string_view labels, std::span<const Bytes> data);
absl::StatusOr<JobPlan> ReadPlan(std::string_view bytes);

// A method's bytes with one number of the engine's: a candidate or a finished member with its
// group. A finishing task takes and gives a packed list of these.
struct Tagged {
  std::string_view bytes;
  int64_t tag = 0;
};

Bytes WithTag(Bytes bytes, int64_t tag);
// Empty bytes have the tag 0.
Tagged SplitTag(std::string_view bytes);

// What Merge leaves for Finish and Select.
struct Merged {
  std::vector<std::vector<int>> outliers;         // For each group, among its own rows.
  std::vector<std::vector<int>> diagnostic_rows;  // Likewise.
  int64_t evaluations = 0;
  Remarks remarks;

  auto Fields() { return std::tie(outliers, diagnostic_rows, evaluations, remarks); }
};

}  // namespace skerry::engine
