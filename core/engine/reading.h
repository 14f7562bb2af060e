// The first look at a cloud: whether it can be fitted at all, its shape, and its groups.
#pragma once

#include "absl/status/statusor.h"
#include "core/cloud/frame.h"
#include "core/engine/grouping.h"
#include "core/job/method.h"

namespace skerry::engine {

struct Reading {
  Frame frame;
  const MethodInfo* info = nullptr;  // The line of the table for the shape that was decided.
  Partition groups;                  // To be fitted separately.
  Remarks remarks;
};

// Refuses a cloud that is past the limits, or that does not suit the settings. `table` holds
// the coordinates, and the column of `--group` if there is one.
absl::StatusOr<Reading> LookAtCloud(const Settings& settings, const Points& table);

// Refuses a sample of distinct points that is too small or too thin for the shape.
absl::Status CheckSample(const Points& sample, Shape shape);

}  // namespace skerry::engine
