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
  Points sample;            // In random order; without strays, unless outliers are kept.
  std::vector<Link> links;  // Within the sample.
  double extent = 1;        // The longest side of the sample's box, or a skin's section_size.
  double area = 0;          // Of the tightest seed.
  double thickness = 0;     // Of the sheet, locally: its noise.
  bool encloses = false;    // The cloud has no edge.
  int largest_net = 0;      // That the search may use, in control points.
  std::vector<SurfaceSeed> seeds;  // The most promising first.

  // The cloud's rows that the sample takes from parts so sparse that chance would all but miss
  // them.
  std::vector<int> sparse_rows;
  // Where the cloud is a few sections: points on their skin, which are in the sample too.
  Points skin;
  double terrace_step = 0;     // To which the heights were rounded, if that shows.
  double noise_inflation = 1;  // See NoiseInflation.

  auto Fields() {
    return std::tie(sample, links, extent, area, thickness, encloses, largest_net, seeds,
                    sparse_rows, skin, terrace_step, noise_inflation);
  }
};

// With `--closed no` a tube is fitted closed, and then cut along its seam, so that its edges meet
// and do not overlap. This gives it the returned number of control points more round it.
inline int SlitControlPoints(const Settings& settings, const KnotVector& round) {
  return settings.closure == Closure::kOpen && round.closed() ? round.degree() : 0;
}

// Feet from which a fit can start.
SurfaceFeet ColdFeet(const SurfacePlan& plan, const Surface& surface, const Points& points);

SurfacePlan PlanSurface(const Settings& settings, const CloudView& cloud, Remarks& remarks);

}  // namespace skerry
