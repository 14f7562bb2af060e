#pragma once

#include <vector>

#include "core/brep/face_domain.h"

namespace skerry {

// The face as a trimmed NURBS surface whose normal du x dv points out of the material. The surface
// is exact, and the trim loops are the domain's polygons.
Surface TrimmedNurbs(const FaceSurface& surface, const FaceDomain& domain);

// One for each face. The trim loops follow the edges to a ten-thousandth of the solid's extent.
std::vector<Surface> TrimmedNurbs(const Solid& solid);

}  // namespace skerry
