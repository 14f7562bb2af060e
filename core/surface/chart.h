// Flattenings of a cloud: two coordinates for each point, from which a patch can start.
#pragma once

#include <array>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"

namespace skerry {

struct Chart {
  Points places{2};   // In lengths on the surface, roughly.
  double period = 0;  // If positive, the first coordinate runs round a tube, from 0 to this.
};

// The points' places in their principal plane, turned so that their box is tightest.
Chart PrincipalChart(const Points& points);

// The chart turned by `angle`. Not for tubes.
Chart Turned(const Chart& chart, double angle);

// The chart turned so that its box has the least area.
Chart Squared(const Chart& chart);

struct ChartParameters {
  SurfaceFeet feet;             // With no distances.
  std::array<double, 2> sides;  // The lengths that the unit square stands for.
};

// Maps the chart's box, widened on each side by `margin` of its extent, to the unit square.
ChartParameters Parameterise(const Chart& chart, double margin);

}  // namespace skerry
