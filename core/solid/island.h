#pragma once

#include "core/job/method.h"
#include "core/solid/genome.h"

namespace skerry::solid {

// An island keeps one partition. Its first is grown from its own random seeds. In each later epoch
// it drops the doubtful regions, offers its neighbours' sound primitives in their place, grows new
// ones where those do not serve, and keeps the better of the two. Its state is a SolidGenome.
absl::StatusOr<EpochOutput> EvolveSolid(const Settings& settings, const MeshGraph& graph,
                                        const EpochInput& input);

}  // namespace skerry::solid
