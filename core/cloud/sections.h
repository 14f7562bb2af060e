// Clouds that consist of a few scan lines, far apart.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry {

struct Sections {
  // The rows of each section, in the order in which they lie side by side. None, or at least two.
  std::vector<std::vector<int>> rows;
  double widest_gap = 0;  // From a point to the section next to its own.
};

// Finds the sections in a sample of up to a few thousand distinct points in three dimensions:
// curves that are much farther from each other than their own points are, and lie in one row. Stray
// points belong to none.
Sections FindSections(const Points& sample);

}  // namespace skerry
