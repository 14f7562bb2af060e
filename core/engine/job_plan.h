// What the engine keeps around a method's own bytes as they pass from task to task.
#pragma once

#include <cstdint>
#include <span>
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
  int first_island = 0;
  int island_count = 0;
  int max_epochs = 1;

  auto Fields() { return std::tie(frame, first_island, island_count, max_epochs); }
};

struct PlanHeader {
  Settings settings;  // Complete, in the file's units.
  Frame frame;
  int point_count = 0;
  std::vector<GroupPlan> groups;
  Remarks remarks;

  // What the method is given for one group.
  Settings MethodSettings(const Frame& group_frame) const;

  auto Fields() { return std::tie(settings, frame, point_count, groups, remarks); }
};

// A plan as a task reads it. The large parts stay in the caller's bytes.
struct JobPlan : PlanHeader {
  const Method* method = nullptr;
  std::string_view anchors;            // The packed Groups that assign the rows.
  std::vector<std::string_view> data;  // The method's plan for each group.
};

Bytes PackPlan(const PlanHeader& header, std::string_view anchors, std::span<const Bytes> data);
absl::StatusOr<JobPlan> ReadPlan(std::string_view bytes);

// A method's bytes with one number of the engine's: a state with its island's evaluations so far,
// a candidate or a finished member with its group.
struct Tagged {
  std::string_view bytes;
  int64_t tag = 0;
};

Bytes WithTag(Bytes bytes, int64_t tag);
// Empty bytes have the tag 0.
Tagged SplitTag(std::string_view bytes);

// What Merge leaves for Finish and Select.
struct Merged {
  std::vector<uint8_t> labels;             // Each row's group; none if there is only one.
  std::vector<std::vector<int>> outliers;  // For each group, among its own rows.
  int64_t evaluations = 0;
  Remarks remarks;

  auto Fields() { return std::tie(labels, outliers, evaluations, remarks); }
};

}  // namespace skerry::engine
