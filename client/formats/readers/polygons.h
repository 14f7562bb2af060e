#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "client/formats/read.h"
#include "client/formats/text/lines.h"
#include "client/formats/text/numbers.h"

namespace skerry::reading {

// Collects a mesh's faces. They are no part of a cloud, so a fault in them refuses no file: it
// only leaves the file without polygons.
class PolygonSink {
 public:
  // A mesh with more is a scan, whose vertices show all there is.
  static constexpr int64_t kMostVertices = 300'000;

  // Whether reading on is of any use, in a file that has at least this many vertices.
  bool Wants(int64_t vertices) {
    usable_ &= vertices <= kMostVertices && std::ssize(polygons_) <= 3 * kMostVertices;
    return usable_;
  }

  void Begin() { polygons_.emplace_back(); }
  // A row from 0; NaN if the file's entry is no number.
  void AddCorner(double row) {
    usable_ &= row >= 0 && row < kMostVertices && row == std::floor(row) &&
               std::ssize(polygons_.back()) < kMostCorners;
    if (!usable_) return;
    polygons_.back().push_back(static_cast<int>(row));
    highest_ = std::max(highest_, polygons_.back().back());
  }

  // A whole face from words: a count, and then as many rows.
  void AddCounted(std::string_view words) {
    Begin();
    const std::optional<int64_t> count = ParseCount(TakeWord(words));
    usable_ &= count.has_value();
    for (int64_t k = 0; usable_ && k < count; ++k) {
      AddCorner(ParseNumber(TakeWord(words)).value_or(NAN));
    }
  }

  void MoveInto(CloudFile& cloud) {
    if (Wants(cloud.points.size()) && cloud.dropped_rows == 0 && highest_ < cloud.points.size()) {
      cloud.polygons = std::move(polygons_);
    }
  }

 private:
  static constexpr int64_t kMostCorners = 10'000;

  bool usable_ = true;
  int highest_ = 0;
  std::vector<std::vector<int>> polygons_;
};

}  // namespace skerry::reading
