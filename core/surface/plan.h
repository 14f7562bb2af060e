#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "core/cloud/frame.h"
#include "core/job/result.h"
#include "core/surface/inner_fit.h"

namespace skerry {

// A coarse patch on one flattening of the cloud.
struct SurfaceSeed {
  std::string flattening;
  Patch patch;

  auto Fields() { return std::tie(flattening, patch); }
};

// All that the islands know of the cloud.
struct SurfacePlan {
  Points sample;                   // In random order; without strays, unless outliers are kept.
  double extent = 1;               // The longest side of the sample's box.
  double area = 0;                 // Of the tightest seed.
  double thickness = 0;            // Of the sheet, locally: its noise.
  bool encloses = false;           // The cloud has no edge.
  int largest_net = 0;             // That the search may use, in control points.
  std::vector<SurfaceSeed> seeds;  // The most promising first.

  auto Fields() { return std::tie(sample, extent, area, thickness, encloses, largest_net, seeds); }
};

SurfacePlan PlanSurface(const Settings& settings, const CloudView& cloud, Remarks& remarks);

}  // namespace skerry
