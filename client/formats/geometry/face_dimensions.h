#pragma once

#include <string>
#include <vector>

#include "core/brep/solid.h"

namespace skerry {

// For each face, its dimensions in the words of a drawing: "hole, radius 5.000, length 12.000". A
// face that goes all round its axis is a hole or a boss, and any other round one concave or convex.
std::vector<std::string> FaceDimensions(const Solid& solid);

}  // namespace skerry
