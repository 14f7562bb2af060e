#pragma once

#include <TopoDS_Shape.hxx>
#include <vector>

#include "core/spline/surface.h"

namespace skerry::cad {

// A face for each outer trim loop, with its holes. A tube's face is joined along its seam.
// Throws Standard_Failure.
std::vector<TopoDS_Shape> MakeFaces(const Surface& surface);

}  // namespace skerry::cad
