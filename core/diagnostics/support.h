// The parts of a spline that no points support, judged by the spacing of the points beside them.
#pragma once

#include "core/diagnostics/face_mesh.h"
#include "core/diagnostics/residuals.h"

namespace skerry::diagnostics {

// The length of the longest stretch that runs past the last point, makes a detour between two, or
// bridges a gap that is too wide to guess; 0 if there is none. `residuals` are from `curve`.
double UnsupportedLength(const Curve& curve, const Residuals& residuals);

// The share of the face's area that is far from every point; 0 if that is too little to matter. The
// skin between a few sections is as near to them as it can be, and does not count.
double UnsupportedShare(const FaceMesh& mesh, const Residuals& residuals);

}  // namespace skerry::diagnostics
