// Points on a mesh whose vertices are too few to show its faces.
#pragma once

#include "client/formats/geometry/facets.h"

namespace skerry {

// Whether a good part of its area lies in large triangles.
bool IsCoarse(const FacetMesh& mesh);

struct FacetSample {
  Points points{3};
  // The standard deviation of the scatter that was added to each coordinate. Between its vertices a
  // curved face is known only roughly, and without the scatter a fit would take that for detail.
  double scatter = 0;
};

// Spreads points evenly over the surface of SideBulges, the same ones each time. Requires an area.
FacetSample SampleFacets(const FacetMesh& mesh, int count);

}  // namespace skerry
