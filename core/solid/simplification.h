// Plainer solids for the front: the same part without its small features.
#pragma once

#include <optional>

#include "core/solid/reconstruction.h"

namespace skerry::solid {

// Dissolves fillets, and then small faces such as chamfers, wherever their neighbours can be
// extended to meet. Nothing if none can go.
std::optional<Assembly> WithoutBlends(const MeshGraph& graph,
                                      std::span<const FaceRelation> relations, Assembly assembly,
                                      Partition& partition);

// Removes the holes, pockets and bosses that each have less than `share` of the vertices, and fills
// the loops that they leave. Nothing if none can go.
std::optional<Assembly> WithoutFeatures(const Assembly& assembly, double share, double noise);

}  // namespace skerry::solid
