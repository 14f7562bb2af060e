// Where two surfaces touch. Their intersection says nothing there, since noise makes it vanish or
// split in two.
#pragma once

#include <optional>

#include "core/brep/implicit_surface.h"

namespace skerry::solid {

struct Tangency {
  Vec3 position;          // Midway between the surfaces.
  Vec3 along;             // The unit direction of the line of contact, of either sign.
  double curvature_jump;  // Across that line, from one surface to the other. Positive.
  double jump_along;  // The size of that along the line. Surfaces that touch in one point have one.
  double gap;         // The difference of the two signed distances.
  double twist;       // The angle between the normals that remains, along the line.
};

// Moves across the line of contact from `start` to where the normals agree best. Nothing if the
// surfaces bend alike there.
std::optional<Tangency> FindTangency(const ImplicitSurface& a, const ImplicitSurface& b,
                                     Vec3 start);

}  // namespace skerry::solid
