// A cloud's points in their order along the outline.
#pragma once

#include <tuple>
#include <vector>

#include "core/base/vec3.h"
#include "core/cloud/frame.h"
#include "core/job/settings.h"

namespace skerry::outline {

// Samples of a curve turn by less than this, 40 degrees, unless they are noisy and close together.
inline constexpr double kCornerTurn = 0.7;

struct Track {
  std::vector<Vec3> points;  // At least two. A loop does not repeat its first.
  bool closed = false;
  bool ordered = false;  // The order is the file's.
  bool fixed_ends = false;
  bool vertices = false;  // The points are a polygon's corners, and no samples of its sides.
  double step = 0;        // The median distance from one to the next.
  double floor = 0;       // The noise is taken to be no less.

  int size() const { return static_cast<int>(points.size()); }
  auto Fields() { return std::tie(points, closed, ordered, fixed_ends, vertices, step, floor); }
};

// Positive for a loop that runs anticlockwise.
double EnclosedArea(const std::vector<Vec3>& points);

// One point in each `stride`, and the last.
Track Thinned(const Track& track, int stride);

// Orders a sample by the likeliest spline through it. `suspects` receives the rising rows of the
// cloud that stray from that spline, which the track leaves out.
Track FindTrack(const Settings& settings, const CloudView& cloud, std::vector<int>& suspects);

}  // namespace skerry::outline
