// Finds the way that the curve takes through a sample, by letting rival readings compete.
#pragma once

#include <vector>

#include "core/cloud/frame.h"
#include "core/curve/rival.h"
#include "core/job/settings.h"

namespace skerry::curve_fit {

// Up to `count` of the cloud's points: evenly spaced rows without repeats if `ordered`, else points
// that do not depend on the order of the rows.
Sample DrawSample(const CloudView& cloud, int count, bool ordered);

// As DrawSample, with the `sparse` rows as well.
Sample DrawSampleWith(const CloudView& cloud, int count, bool ordered,
                      const std::vector<int>& sparse);

// The likeliest readings of a sample of about `count` points, the likeliest first. All agree on
// whether the rows are in order. `thinned` is what ThinCrowdedStretches gives; if it is not empty,
// the way is found among those rows, and there is one reading.
std::vector<Rival> HoldContest(const Settings& settings, const CloudView& cloud, int count,
                               const std::vector<int>& thinned);

}  // namespace skerry::curve_fit
