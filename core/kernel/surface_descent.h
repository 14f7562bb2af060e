#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"

namespace skerry {

// Moves the foot of each point in `order` downhill by up to `steps` Gauss-Newton steps, and sets
// its distance. A foot may leave its cell by up to the cell's width; its distance is then that to
// the cell's own polynomial, and is exact again after another sort and call. If `settled` is given,
// it marks the points whose foot stayed in its cell and has converged.
void Descend(const SurfaceCells& cells, const CellOrder& order, const Points& points, int steps,
             SurfaceFeet& feet, std::vector<char>* settled = nullptr);

}  // namespace skerry
