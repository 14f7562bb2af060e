#include "client/formats/readers/point_sink.h"

#include <sys/mman.h>

#include <algorithm>
#include <memory>

#include "client/formats/readers/errors.h"
#include "core/job/limits.h"

namespace skerry::reading {

PointSink::PointSink(int dimension)
    : dimension_(dimension),
      most_rows_(std::min<int64_t>(kMaxPoints, kMaxCloudBytes / sizeof(double) / dimension)) {}

absl::Status PointSink::Expect(int64_t rows) {
  if (rows > most_rows_) return PastLimit();
  Reserve(rows);
  return absl::OkStatus();
}

void PointSink::Reserve(int64_t rows) {
  coordinates_.reserve(std::min(rows, most_rows_) * dimension_);
  // With small pages, faults take longer than reading a binary file does.
  constexpr size_t kHugePage = 2 << 20;
  void* start = coordinates_.data();
  size_t size = coordinates_.capacity() * sizeof(double);
  if (std::align(kHugePage, kHugePage, start, size) != nullptr) {
    madvise(start, size - size % kHugePage, MADV_HUGEPAGE);
  }
}

void PointSink::Add(const double* rows, int count) {
  const double* end = rows + count * dimension_;
  if (rows_ + count <= most_rows_ &&
      std::all_of(rows, end, [](double x) { return std::isfinite(x); })) {
    coordinates_.insert(coordinates_.end(), rows, end);
    rows_ += count;
    return;
  }
  for (; rows != end; rows += dimension_) Add(rows);
}

absl::StatusOr<CloudFile> PointSink::Finish(CloudFile cloud) {
  if (full()) return PastLimit();
  cloud.points = Points(dimension_, std::move(coordinates_));
  cloud.dropped_rows = dropped_;
  return cloud;
}

absl::Status PointSink::PastLimit() const {
  return BadFile("the cloud is past the limit of %s. Thin it, or split it into several files.",
                 most_rows_ == kMaxPoints ? "50 million points" : "2 GiB of coordinates");
}

}  // namespace skerry::reading
