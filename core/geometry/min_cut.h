// The minimum cut of a graph whose nodes have up to four neighbours, as the cells of a
// tetrahedralisation do.
#pragma once

#include <array>
#include <vector>

namespace skerry {

struct CutNode {
  // What it costs to put the node with the sink; if negative, minus the cost of the source's side.
  float preference = 0;
  std::array<int, 4> neighbours = {-1, -1, -1, -1};  // Each lists this node once in turn; or -1.
  std::array<float, 4> weights = {};                 // What it costs to part it from each.
};

// 1 for each node on the sink's side. Goldberg and Tarjan's push-relabel method.
std::vector<char> MinimumCut(std::vector<CutNode> nodes);

}  // namespace skerry
