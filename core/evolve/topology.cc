#include "core/evolve/topology.h"

#include <set>

#include "core/base/statistics.h"

namespace skerry {
namespace {

// The neighbours of `island` on a grid of `rows` that wraps both ways. One row is a ring.
std::set<int> GridNeighbours(int island, int rows, int count) {
  const int columns = count / rows;
  const int row_start = island - island % columns;
  return {row_start + (island + 1) % columns, row_start + (island + columns - 1) % columns,
          (island + columns) % count, (island + count - columns) % count};
}

int SquarestRows(int count) {
  int best = 1;
  for (int rows = 2; rows * rows <= count; ++rows) {
    if (count % rows == 0) best = rows;
  }
  return best;
}

}  // namespace

std::vector<std::vector<int>> MigrationSources(Topology topology, int count) {
  std::vector<std::vector<int>> sources(count);
  if (topology == Topology::kNone) return sources;
  const int rows = topology == Topology::kTorus ? SquarestRows(count) : 1;
  for (int island = 0; island < count; ++island) {
    if (topology == Topology::kFull) {
      sources[island] = Indices(count);
    } else {
      const std::set<int> neighbours = GridNeighbours(island, rows, count);
      sources[island].assign(neighbours.begin(), neighbours.end());
    }
    std::erase(sources[island], island);
  }
  return sources;
}

}  // namespace skerry
