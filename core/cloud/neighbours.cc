#include "core/cloud/neighbours.h"

#include <algorithm>
#include <cmath>
#include <nanoflann.hpp>

#include "core/base/parallel.h"

namespace skerry {
namespace kd_tree {

// These three have the members that nanoflann asks of a data set and of a result set.
template <int kDimension>
struct TreeData {
  const double* coordinates;
  size_t count;
  size_t dimension;

  size_t kdtree_get_point_count() const { return count; }
  double kdtree_get_pt(size_t row, size_t axis) const {
    return coordinates[row * (kDimension > 0 ? kDimension : dimension) + axis];
  }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

struct NearestSet {
  std::span<Neighbour> found;

  bool full() const { return true; }
  double worstDist() const { return found.back().squared_distance; }
  bool addPoint(double squared_distance, int row) const {
    if (squared_distance >= worstDist()) return true;
    size_t place = found.size() - 1;
    for (; place > 0 && found[place - 1].squared_distance > squared_distance; --place) {
      found[place] = found[place - 1];
    }
    found[place] = {row, squared_distance};
    return worstDist() > 0;
  }
};

struct BallSet {
  double bound;  // The least squared distance that is too far.
  std::vector<Neighbour>& found;

  bool full() const { return true; }
  double worstDist() const { return bound; }
  bool addPoint(double squared_distance, int row) const {
    found.push_back({row, squared_distance});
    return true;
  }
};

// A `kDimension` of -1 serves any dimension, more slowly.
template <int kDimension>
class KdTree {
 public:
  explicit KdTree(const Points& points)
      : data_{points[0], static_cast<size_t>(points.size()),
              static_cast<size_t>(points.dimension())},
        index_(points.dimension(), data_, nanoflann::KDTreeSingleIndexAdaptorParams(16)) {}

  template <class Set>
  void Search(const double* query, Set& set) const {
    index_.findNeighbors(set, query, nanoflann::SearchParams());
  }

 private:
  using Data = TreeData<kDimension>;
  Data data_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Data>, Data, kDimension>
      index_;
};

}  // namespace kd_tree

class NeighbourIndex::Tree {
 public:
  explicit Tree(const Points& points) {
    if (points.dimension() == 2) {
      plane_ = std::make_unique<kd_tree::KdTree<2>>(points);
    } else if (points.dimension() == 3) {
      space_ = std::make_unique<kd_tree::KdTree<3>>(points);
    } else {
      any_ = std::make_unique<kd_tree::KdTree<-1>>(points);
    }
  }

  template <class Set>
  void Search(const double* query, Set set) const {
    if (plane_) plane_->Search(query, set);
    if (space_) space_->Search(query, set);
    if (any_) any_->Search(query, set);
  }

 private:
  std::unique_ptr<kd_tree::KdTree<2>> plane_;
  std::unique_ptr<kd_tree::KdTree<3>> space_;
  std::unique_ptr<kd_tree::KdTree<-1>> any_;
};

NeighbourIndex::NeighbourIndex(const Points& points) : tree_(std::make_unique<Tree>(points)) {}
NeighbourIndex::NeighbourIndex(NeighbourIndex&&) noexcept = default;
NeighbourIndex::~NeighbourIndex() = default;

Neighbour NeighbourIndex::Nearest(const double* query) const {
  Neighbour nearest;
  Nearest(query, {&nearest, 1});
  return nearest;
}

void NeighbourIndex::Nearest(const double* query, std::span<Neighbour> found) const {
  if (found.empty()) return;
  // A query that is not finite finds nothing, and must still name rows that exist.
  std::fill(found.begin(), found.end(), Neighbour{0, INFINITY});
  tree_->Search(query, kd_tree::NearestSet{found});
}

void NeighbourIndex::Within(const double* query, double radius,
                            std::vector<Neighbour>& found) const {
  found.clear();
  tree_->Search(query, kd_tree::BallSet{std::nextafter(Square(radius), INFINITY), found});
}

NeighbourTable NearestNeighbours(const Points& points, int k) {
  k = std::min(k, points.size() - 1);
  if (k <= 0) return {};
  NeighbourTable table{k, std::vector<Neighbour>(static_cast<size_t>(points.size()) * k)};
  const NeighbourIndex index(points);
  ParallelChunks(points.size(), 2048, [&](int begin, int end) {
    std::vector<Neighbour> found(k + 1);
    for (int row = begin; row < end; ++row) {
      index.Nearest(points[row], found);
      // Among repeated points, the row itself need not come first, or at all.
      Neighbour* others = &table.entries[static_cast<size_t>(row) * k];
      for (int from = 0, to = 0; to < k; ++from) {
        if (found[from].row != row) others[to++] = found[from];
      }
    }
  });
  return table;
}

}  // namespace skerry
