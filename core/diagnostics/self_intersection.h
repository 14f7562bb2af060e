#pragma once

#include "core/diagnostics/face_mesh.h"

namespace skerry::diagnostics {

// The share of the face's area whose facets cross another part of it, or lie within `contact` over
// another part that faces the same way. The two sides of a thin wall face opposite ways.
double IntersectingShare(const FaceMesh& mesh, double contact);

}  // namespace skerry::diagnostics
