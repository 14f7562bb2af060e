#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace skerry {

// The value below which `share` of the values lie; 0 where there are none.
inline double Quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const size_t rank = std::min(values.size() - 1, static_cast<size_t>(share * values.size()));
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

// 0, 1, ..., count - 1.
inline std::vector<int> Indices(int count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

// The indices of `keys`, by rising key and then by index.
inline std::vector<int> SortedIndices(const std::vector<double>& keys) {
  std::vector<int> order = Indices(static_cast<int>(keys.size()));
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return keys[a] < keys[b]; });
  return order;
}

}  // namespace skerry
