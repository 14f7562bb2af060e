#pragma once

#include "absl/status/statusor.h"
#include "core/job/result.h"

namespace skerry {
namespace v1 {
class EpochReport;
class Result;
}  // namespace v1

inline constexpr int kResultFormatVersion = 1;

// Requires every objective among each member's metrics. Leaves `partial`, `source`, `timings` and
// `history` to the caller.
v1::Result ToProto(const Result& result);

// Checks all that core relies on: a front that is not empty, valid splines of one kind and
// dimension, finite numbers and indices in range. The error is InvalidArgument, and names the
// field.
absl::StatusOr<Result> FromProto(const v1::Result& message);

v1::EpochReport ToProto(const EpochReport& report);
EpochReport FromProto(const v1::EpochReport& message);

}  // namespace skerry
