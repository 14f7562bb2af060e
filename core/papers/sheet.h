// Where the published surface methods start: a least-squares height field over the principal plane.
#pragma once

#include <array>
#include <tuple>
#include <vector>

#include "core/job/method.h"
#include "core/kernel/surface_cells.h"

namespace skerry::papers {

// A scan in a frame of its own, as the papers assume: its sides run along x and y, and u and v
// follow those.
struct Sheet {
  Points axes;  // Row k is the direction, in the job's frame, of coordinate k.
  Points points;
  Surface start;  // Clamped, with even knots.

  // `surface`, back in the job's frame.
  Member Place(Surface surface) const;

  auto Fields() { return std::tie(axes, points, start); }
};

// Lays the net (`published_net` unless the settings have one) the way round that fits better.
// Refuses a net of more than `most_control_points`, or one too small for the degree.
absl::StatusOr<Sheet> LayOutSheet(const Settings& settings, const Points& sample,
                                  std::array<int, 2> published_net, int most_control_points,
                                  Remarks& remarks);

inline constexpr int kWarmNewtonSteps = 4;

// The mean squared distance from the points to the surface, by Newton's method from their `feet` on
// a similar surface. Where that stops short, a distance is too large, never too small.
double WarmMeanSquare(const Surface& surface, const Points& points, SurfaceFeet feet);

}  // namespace skerry::papers
