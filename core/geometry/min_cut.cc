#include "core/geometry/min_cut.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/parallel.h"

namespace skerry {
namespace {

// While this runs, a node's preference is its excess of flow, and its weights are what its arcs can
// still carry.
class Preflow {
 public:
  explicit Preflow(std::vector<CutNode> nodes)
      : nodes_(std::move(nodes)), heights_(nodes_.size()) {}

  // Sets each height to the number of open arcs on the way to a node that still takes flow. Returns
  // the nodes with an excess that can get there.
  std::vector<int> Relabel() {
    std::vector<int> order;
    for (int node = 0; node < nodes_.size(); ++node) {
      heights_[node] = nodes_[node].preference < 0 ? 0 : kCutOff;
      if (heights_[node] == 0) order.push_back(node);
    }
    for (size_t next = 0; next < order.size(); ++next) {
      const int node = order[next];
      for (const int other : nodes_[node].neighbours) {
        if (other < 0 || heights_[other] != kCutOff || !(Arc(other, node) > 0)) continue;
        heights_[other] = heights_[node] + 1;
        order.push_back(other);
      }
    }
    std::erase_if(order, [&](int node) { return !(nodes_[node].preference > 0); });
    std::ranges::reverse(order);
    return order;
  }

  // Pushes the excess downhill, for about as much work as relabelling costs.
  void Discharge(std::vector<int> queue) {
    const size_t most = queue.size() + nodes_.size() / 2;
    for (size_t next = 0; next < std::min(queue.size(), most); ++next) {
      const int index = queue[next];
      CutNode& node = nodes_[index];
      int lowest = kCutOff;
      for (int side = 0; side < 4 && node.preference > 0; ++side) {
        const int other = node.neighbours[side];
        if (other < 0 || !(node.weights[side] > 0)) continue;
        if (heights_[other] >= heights_[index]) {
          lowest = std::min(lowest, heights_[other]);
          continue;
        }
        const float flow = std::min(node.preference, node.weights[side]);
        const bool idle = !(nodes_[other].preference > 0);
        node.preference -= flow;
        node.weights[side] -= flow;
        nodes_[other].preference += flow;
        Arc(other, index) += flow;
        if (idle && nodes_[other].preference > 0) queue.push_back(other);
      }
      if (!(node.preference > 0)) continue;
      heights_[index] = lowest == kCutOff ? kCutOff : lowest + 1;
      if (lowest != kCutOff) queue.push_back(index);
    }
  }

  std::vector<char> SinkSide() const {
    std::vector<char> side(nodes_.size());
    for (size_t node = 0; node < side.size(); ++node)
      side[node] = static_cast<char>(heights_[node] != kCutOff);
    return side;
  }

 private:
  static constexpr int kCutOff = std::numeric_limits<int>::max();

  float& Arc(int from, int to) {
    CutNode& node = nodes_[from];
    return node.weights[std::ranges::find(node.neighbours, to) - node.neighbours.begin()];
  }

  std::vector<CutNode> nodes_;
  std::vector<int> heights_;
};

}  // namespace

std::vector<char> MinimumCut(std::vector<CutNode> nodes) {
  Preflow flow(std::move(nodes));
  for (std::vector<int> active = flow.Relabel(); !active.empty() && !TaskCancelled();
       active = flow.Relabel()) {
    flow.Discharge(std::move(active));
  }
  return flow.SinkSide();
}

}  // namespace skerry
