#pragma once

#include <vector>

namespace skerry {

enum class Topology { kRing, kTorus, kFull, kNone };

// For each of `count` islands, the others whose emigrants it receives, in rising order.
std::vector<std::vector<int>> MigrationSources(Topology topology, int count);

}  // namespace skerry
