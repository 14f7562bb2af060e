// Splitting a cloud into groups of points, and joining what the groups' searches return.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/cloud/frame.h"
#include "core/cloud/groups.h"
#include "core/job/result.h"

namespace skerry::engine {

// The group of every row; nothing if there is only one group.
std::vector<uint8_t> LabelRows(const Groups& groups, const CloudView& cloud);

std::vector<int> RowsOfGroup(std::span<const uint8_t> labels, int group);

// One group's rows: a copy of them, or with no labels the whole cloud itself.
class GroupRows {
 public:
  GroupRows(const Points& cloud, std::span<const uint8_t> labels, int group)
      : whole_(labels.empty() ? &cloud : nullptr), own_(cloud.Rows(RowsOfGroup(labels, group))) {}

  const Points& points() const { return whole_ != nullptr ? *whole_ : own_; }

 private:
  const Points* whole_;
  Points own_;
};

// These name the group in the text, where there are several.
void AddRemarks(const Remarks& remarks, int group, int group_count, Remarks& all);
absl::Status InGroup(const absl::Status& status, int group, int group_count);

struct GroupFront {
  std::vector<Member> members;  // As MakeFront leaves them.
  int kept_points = 0;
};

// Members that hold one member of each group, from all the plainest to all the closest. The one
// with the lowest score holds each group's own automatic pick.
std::vector<Member> JoinFronts(const Settings& settings, std::span<const GroupFront> fronts,
                               std::span<const uint8_t> labels);

}  // namespace skerry::engine
