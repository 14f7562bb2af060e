// The skin through a few sections that lie far apart (Piegl and Tiller, "The NURBS Book", 2nd ed.,
// section 10.3). Points alone cannot tell it from a flat rib in the plane of each section.
#pragma once

#include <optional>
#include <vector>

#include "core/base/points.h"
#include "core/job/settings.h"
#include "core/spline/surface.h"

namespace skerry {

struct Skin {
  int section_count = 0;
  double noise = 0;               // The sections' typical RMS distance from their points.
  double section_size = 0;        // Half their typical length.
  Points points;                  // Spread over the skin, in random order.
  std::vector<Surface> surfaces;  // Nets of several sizes that follow it; the closest first.
};

// `nodes` are an evenly thinned copy of `sample`. Nothing, unless the points form sections that
// turn too far to be the profiles of a height field, which needs no such help.
std::optional<Skin> SkinSections(const Settings& settings, const Points& sample,
                                 const Points& nodes, int degree, bool may_close);

}  // namespace skerry
