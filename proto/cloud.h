// A cloud on the wire: its bytes, its id and its limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "core/base/points.h"
#include "proto/digest.h"

namespace skerry {

// How much of a cloud, a result or a task's data goes into one message or one row of the store.
inline constexpr size_t kChunkBytes = 1 << 20;

// Fails with InvalidArgument, naming the limit.
absl::Status CheckCloudSize(int dimension, int64_t point_count);

inline int64_t CloudBytes(int dimension, int64_t point_count) {
  return point_count * dimension * static_cast<int64_t>(sizeof(double));
}

// The coordinates as they travel. A view into `cloud`.
std::string_view CoordinateBytes(const Points& cloud);

// Given the coordinates' bytes, this hash ends as the cloud's id.
Sha256 StartCloudId(int32_t dimension);
std::string CloudId(const Points& cloud);

}  // namespace skerry
