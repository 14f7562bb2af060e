// Decides which rows are fitted together: by `--components`, or by the column of `--group`.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/cloud/frame.h"
#include "core/job/result.h"

namespace skerry::engine {

struct Partition {
  int count = 1;
  std::vector<int> labels;         // Each row's group; none if there is only one.
  std::vector<std::string> names;  // Of the groups, under `--group`.
};

// One group for each value of the column that `settings.group` names, by rising value.
absl::StatusOr<Partition> PartitionByColumn(const Settings& settings, const Points& cloud);

// A sample of the largest group that `--components` will find, by which to tell the shape.
Points SampleOfLargestGroup(const Settings& settings, const CloudView& cloud);

// The groups that `--components` asks for, among curves or among sheets. With one, it only warns if
// `sample` shows more.
absl::StatusOr<Partition> PartitionBySpacing(const Settings& settings, const CloudView& cloud,
                                             const Points& sample, Shape shape, Remarks& remarks);

}  // namespace skerry::engine
