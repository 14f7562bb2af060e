#include "core/cloud/frame.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"

namespace skerry {
namespace {

constexpr int kBoxChunk = 4096;  // Rows that stay in the cache while each axis is scanned.

struct Extent {
  double low = INFINITY;
  double high = -INFINITY;
  bool finite = true;

  void Join(const Extent& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
    finite &= other.finite;
  }
};

Extent ScanAxis(const Points& cloud, int axis, int begin, int end) {
  // Two extents, so that each comparison need not wait for the one before.
  Extent even;
  Extent odd;
  for (int row = begin; row < end; row += 2) {
    const double a = cloud[row][axis];
    const double b = cloud[std::min(row + 1, end - 1)][axis];
    even.Join({a, a, !std::isunordered(a, b)});
    odd.Join({b, b, true});
  }
  even.Join(odd);
  return even;
}

std::vector<Extent> FindExtents(const Points& cloud) {
  const int dimension = cloud.dimension();
  std::vector<Extent> parts(static_cast<size_t>(cloud.size() / kBoxChunk + 1) * dimension);
  ParallelChunks(cloud.size(), kBoxChunk, [&](int begin, int end) {
    for (int k = 0; k < dimension; ++k) {
      parts[begin / kBoxChunk * dimension + k] = ScanAxis(cloud, k, begin, end);
    }
  });
  std::vector<Extent> extents(dimension);
  for (size_t part = 0; part < parts.size(); ++part) extents[part % dimension].Join(parts[part]);
  return extents;
}

}  // namespace

void Frame::Normalise(Points& points) const {
  const int count = points.size();
  for (int row = 0; row < count; ++row) {
    double* point = points[row];
    for (size_t k = 0; k < origin.size(); ++k) point[k] = (point[k] - origin[k]) / scale[k];
  }
}

void Frame::Restore(Points& points) const {
  const int count = points.size();
  for (int row = 0; row < count; ++row) {
    double* point = points[row];
    for (size_t k = 0; k < origin.size(); ++k) point[k] = point[k] * scale[k] + origin[k];
  }
}

Frame FitFrame(const Points& cloud, bool scale_axes) {
  Frame frame;
  double longest = 0;
  for (const Extent& extent : FindExtents(cloud)) {
    // Adding 0 turns -0 into 0: which of them bounds the box depends on the order of the rows.
    frame.origin.push_back(extent.finite ? extent.low / 2 + extent.high / 2 + 0.0 : NAN);
    frame.scale.push_back(extent.high - extent.low);
    longest = std::max(longest, frame.scale.back());
  }
  if (!scale_axes && longest > 0) frame.unit = longest;
  for (double& scale : frame.scale) {
    if (!scale_axes || scale <= 0) scale = frame.unit;
  }
  return frame;
}

Points CloudView::Rows(std::span<const int> rows) const {
  Points points = cloud_->Rows(rows);
  frame_.Normalise(points);
  return points;
}

Points CloudView::Slice(int begin, int end) const {
  Points points(dimension(), std::vector<double>((*cloud_)[begin], (*cloud_)[end]));
  frame_.Normalise(points);
  return points;
}

}  // namespace skerry
