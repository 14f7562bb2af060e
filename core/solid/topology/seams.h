#pragma once

#include <span>

#include "core/brep/face_domain.h"

namespace skerry::solid {

// The surface with its seams, and a sphere's poles, outside the face where they can be, and
// otherwise where they cut the fewest edges. `inside` has some points spread over the face, and
// `index` tells it from its neighbours.
FaceSurface WithSeamsPlaced(FaceSurface surface, const SpaceLoops& loops,
                            std::span<const Vec3> inside, int index);

}  // namespace skerry::solid
