#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/base/points.h"

namespace skerry {

// Maps a file's coordinates to normalised ones, (x - origin) / scale, in which the cloud's box is
// centred on 0 and its longest side is 1. It does not depend on the order of the rows.
struct Frame {
  std::vector<double> origin;
  std::vector<double> scale;  // For each axis; all equal unless the axes are scaled separately.
  double unit = 1;            // A normalised distance times this is a reported one.

  void Normalise(Points& points) const;
  void Restore(Points& points) const;

  auto Fields() { return std::tie(origin, scale, unit); }
};

// With `scale_axes`, every side of the box becomes 1 and distances are reported in that measure.
// If any coordinate is not finite, then neither is the origin.
Frame FitFrame(const Points& cloud, bool scale_axes);

// A cloud as the methods see it: normalised on demand, so that a large one is never copied whole.
class CloudView {
 public:
  // `cloud` must outlive the view.
  CloudView(const Points& cloud, Frame frame) : cloud_(&cloud), frame_(std::move(frame)) {}

  int size() const { return cloud_->size(); }
  int dimension() const { return cloud_->dimension(); }
  const Frame& frame() const { return frame_; }
  // The rows in the file's own coordinates.
  const Points& raw() const { return *cloud_; }

  Points Rows(std::span<const int> rows) const;
  Points Slice(int begin, int end) const;
  Points All() const { return Slice(0, size()); }

 private:
  const Points* cloud_;
  Frame frame_;
};

}  // namespace skerry
