#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/base/points.h"

namespace skerry {

struct Neighbour {
  int row = -1;
  double squared_distance = 0;
};

// Exact nearest-point queries on a k-d tree. Thread-safe.
class NeighbourIndex {
 public:
  // `points` must not be empty, and must outlive the index unchanged.
  explicit NeighbourIndex(const Points& points);
  NeighbourIndex(NeighbourIndex&&) noexcept;
  ~NeighbourIndex();

  Neighbour Nearest(const double* query) const;
  // Fills `found` with the nearest points, nearest first. Requires found.size() <= their number.
  void Nearest(const double* query, std::span<Neighbour> found) const;
  // Replaces `found` with the points within `radius`, in a repeatable order.
  void Within(const double* query, double radius, std::vector<Neighbour>& found) const;

 private:
  class Tree;
  std::unique_ptr<Tree> tree_;
};

// Each point's k nearest others, nearest first.
struct NeighbourTable {
  int k = 0;
  std::vector<Neighbour> entries;

  std::span<const Neighbour> operator[](size_t row) const {
    return {entries.data() + row * k, static_cast<size_t>(k)};
  }
};

// Lowers k where there are too few points.
NeighbourTable NearestNeighbours(const Points& points, int k);

}  // namespace skerry
