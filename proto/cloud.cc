#include "proto/cloud.h"

#include <bit>

#include "absl/strings/str_format.h"
#include "core/job/limits.h"

namespace skerry {

static_assert(std::endian::native == std::endian::little, "Coordinates travel as they lie.");

absl::Status CheckCloudSize(int dimension, int64_t point_count) {
  if (point_count < 1) return absl::InvalidArgumentError("The cloud has no points.");
  if (dimension < 2 || dimension > kMaxDimension) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "The points have %d coordinates each; the limit is 2 to %d dimensions. Choose the columns "
        "with --columns.",
        dimension, kMaxDimension));
  }
  if (point_count > kMaxPoints || CloudBytes(dimension, point_count) > kMaxCloudBytes) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "The cloud has %d points of %d dimensions; the limit is %d million points and %d GiB of "
        "coordinates. Thin it or split it.",
        point_count, dimension, kMaxPoints / 1'000'000, kMaxCloudBytes >> 30));
  }
  return absl::OkStatus();
}

std::string_view CoordinateBytes(const Points& cloud) {
  return {reinterpret_cast<const char*>(cloud.coordinates().data()),
          cloud.coordinates().size() * sizeof(double)};
}

Sha256 StartCloudId(int32_t dimension) {
  Sha256 hash;
  hash.Add({reinterpret_cast<const char*>(&dimension), sizeof dimension});
  return hash;
}

std::string CloudId(const Points& cloud) {
  Sha256 hash = StartCloudId(cloud.dimension());
  hash.Add(CoordinateBytes(cloud));
  return hash.Finish();
}

}  // namespace skerry
