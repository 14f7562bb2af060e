// Whether a scan shows a whole object.
#pragma once

#include "core/cloud/frame.h"
#include "core/job/settings.h"

namespace skerry::solid {

// The most points that a mesh is made of. The faces are still fitted to more, and measured on all.
inline constexpr int kMostMeshPoints = 700'000;

// kSolid if the points enclose a volume, kShell if they branch, and kSurface for anything that one
// patch may describe: a sheet, with or without holes, or a tube.
Shape DetectShape(const CloudView& cloud);

}  // namespace skerry::solid
