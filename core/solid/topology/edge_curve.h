// The exact curve of an edge.
#pragma once

#include <array>
#include <optional>

#include "core/brep/solid.h"
#include "core/solid/topology/contact.h"

namespace skerry::solid {

// A line or circle where one lies on both surfaces, and otherwise a spline that follows them to a
// small share of the noise. With no `ends` it is a loop. Its vertices and faces are left to the
// caller.
SolidEdge MakeEdge(const Contact& contact, const Guide& guide,
                   const std::optional<std::array<Vec3, 2>>& ends, double noise);

}  // namespace skerry::solid
