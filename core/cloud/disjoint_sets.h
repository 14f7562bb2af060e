#pragma once

#include <algorithm>
#include <vector>

#include "core/base/statistics.h"

namespace skerry {

// Union-find over the items 0 to count - 1. A set is named by its lowest item.
class DisjointSets {
 public:
  explicit DisjointSets(int count) : parents_(Indices(count)) {}

  int Find(int item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }
  void Join(int a, int b) {
    a = Find(a);
    b = Find(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }
  // The sets of at least `least` > 0 items, the largest first.
  std::vector<std::vector<int>> Sets(int least) {
    std::vector<std::vector<int>> sets(parents_.size());
    for (int item = 0; item < parents_.size(); ++item) sets[Find(item)].push_back(item);
    std::erase_if(sets, [least](const auto& set) { return set.size() < least; });
    std::stable_sort(sets.begin(), sets.end(),
                     [](const auto& a, const auto& b) { return a.size() > b.size(); });
    return sets;
  }

 private:
  std::vector<int> parents_;
};

}  // namespace skerry
