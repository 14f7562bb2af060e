#pragma once

#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

// Spreads the labels into the vertices with kNoRegion, by rising priority. `priority` is given that
// of the vertex `from`, and returns infinity where a label may not go.
template <class Priority>
void SpreadLabels(const MeshGraph& graph, Priority priority, std::vector<int>& labels) {
  using Entry = std::tuple<double, int, int>;  // Priority, vertex and label.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto offer = [&](double so_far, int from, int to) {
    if (labels[to] != kNoRegion || labels[from] < 0) return;
    const double next = priority(so_far, from, to);
    if (next < INFINITY) queue.emplace(next, to, labels[from]);
  };
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (labels[vertex] != kNoRegion) continue;
    for (const int other : graph.Neighbours(vertex)) offer(0, other, vertex);
  }
  while (!queue.empty()) {
    const auto [so_far, vertex, label] = queue.top();
    queue.pop();
    if (labels[vertex] != kNoRegion) continue;
    labels[vertex] = label;
    for (const int other : graph.Neighbours(vertex)) offer(so_far, vertex, other);
  }
}

}  // namespace skerry::solid
