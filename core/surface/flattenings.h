#pragma once

#include <string>
#include <vector>

#include "core/job/settings.h"
#include "core/surface/chart.h"
#include "core/surface/sheet.h"

namespace skerry {

struct Flattening {
  std::string name;  // Completes "started from ...".
  Chart chart;       // Of the sheet's nodes.
};

// Rival ways to lay the sheet flat: its principal plane, unrolled along its geodesics, spread out
// from the bottom of a cup, slit along a tube, and straightened along a strip. At least one suits
// `closure`.
std::vector<Flattening> Flatten(const Sheet& sheet, Closure closure);

}  // namespace skerry
