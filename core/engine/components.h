// Splitting a cloud into groups of points, and joining what the groups' searches return.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/job/result.h"

namespace skerry::engine {

// For each of `count` groups, its rows. With no labels there is one group, whose list stays empty.
std::vector<std::vector<int>> RowsOfGroups(std::span<const int> labels, int count);

// The coordinates of some rows: a copy of them, or the whole cloud itself where that will do.
class GroupRows {
 public:
  // No `rows` means all. `label_column`, from 1, is left out unless it is 0.
  GroupRows(const Points& cloud, std::span<const int> rows, int label_column);

  const Points& points() const { return whole_ != nullptr ? *whole_ : own_; }

 private:
  const Points* whole_ = nullptr;
  Points own_;
};

// Adds one Remarks for each group. They name the groups where there are several, and are summed up
// where there are many. `names` are those of `--group`, if any.
void AddRemarks(std::span<const Remarks> remarks, std::span<const std::string> names, Remarks& all);

absl::Status InGroup(const absl::Status& status, int group, int group_count,
                     std::span<const std::string> names);

struct GroupFront {
  std::vector<Member> members;  // As MakeFront leaves them.
  int kept_points = 0;
};

// Members that hold one member of each group, from all the plainest to all the closest. The one
// with the lowest score holds each group's own automatic pick.
std::vector<Member> JoinFronts(const Settings& settings, std::span<const GroupFront> fronts,
                               std::span<const int> labels);

}  // namespace skerry::engine
