#pragma once

#include "core/job/method.h"
#include "core/solid/meshing/scan_mesh.h"

namespace skerry::solid {

// Takes the best island's partition, sets the strays aside, and tells the user what is open, what
// was closed over and what was missed.
absl::StatusOr<MethodMerge> MergeSolids(const Settings& settings, const CloudView& cloud,
                                        const MeshGraph& graph,
                                        std::span<const std::string_view> states);

}  // namespace skerry::solid
