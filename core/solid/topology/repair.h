// Local edits of a border graph. A mesh cannot tell how faces meet within a spacing of a corner,
// nor across a place without points, but their surfaces can.
#pragma once

#include "core/solid/topology/embedding.h"

namespace skerry::solid {

// Collapses, flips and reconnects borders wherever that makes the geometry fit better.
void RepairBorders(double noise, Embedding& embedding);

}  // namespace skerry::solid
