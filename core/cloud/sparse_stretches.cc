#include "core/cloud/sparse_stretches.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/spread.h"
#include "core/cloud/thinning.h"

namespace skerry {
namespace {

// Cells along the cloud's longest side. Noise too thick for the fine grid is thin on the coarse
// one.
constexpr int kFineCells = static_cast<int>(1 / kThinningCell);
constexpr int kCoarseCells = 16;
// A cell is sparse if the typical point's cell holds this many times as many. The fit itself copes
// with less contrast.
constexpr int kSparseContrast = 8;
constexpr int kKeptContrast = 3;
// The fringe of a band of noise is sparse too, but lies within this many cells of a crowded one.
constexpr double kFringeCells = 2.5;
// A stretch has at least this many cells, and the neighbours of many of them lie along a line:
// their second variance is below kStretchWidth of their first, as it seldom is in clutter.
constexpr int kStretchCells = 5;
// Noise blurs the line through a few neighbours, and a bend that through more, so either will do.
constexpr int kFewNeighbours = 3;
constexpr int kStretchNeighbours = 7;
constexpr double kStretchWidth = 0.06;
constexpr double kInLineShare = 0.5;
constexpr double kCentroidUnits = 1 << 20;  // To the cloud's size.

// Counts the points in a grid over the cloud's three widest coordinates.
class CellCounts {
 public:
  CellCounts(const CloudView& cloud, int side) : cloud_(cloud), side_(side), cells_(cloud.size()) {
    const int dimension = cloud.dimension();
    axes_ = Indices(dimension);
    if (dimension > 3) {
      const Frame box = FitFrame(cloud.raw(), /*scale_axes=*/true);
      std::ranges::stable_sort(axes_, std::greater(), [&](int k) {
        return box.scale[k] == box.unit ? 0 : box.scale[k] / cloud.frame().scale[k];
      });
      axes_.resize(3);
    }
    ParallelChunks(cloud.size(), 1 << 16, [&](int begin, int end) {
      for (int row = begin; row < end; ++row) cells_[row] = CellOf(row);
    });
    counts_.assign(axes_.size() == 2 ? side * side : side * side * side, 0);
    for (const int cell : cells_) {
      if (counts_[cell]++ == 0) occupied_.push_back(cell);
    }
    std::ranges::sort(occupied_, {}, [&](int cell) { return std::pair(counts_[cell], cell); });
  }

  // The usual count of the cells of the sparse stretches; 0 if there are none.
  int SparseCount() const {
    int typical = 0;
    for (int held = 0, i = 0; 2 * held < cloud_.size(); held += typical) {
      typical = counts_[occupied_[i++]];
    }
    const auto crowded = std::ranges::partition_point(
        occupied_, [&](int cell) { return kSparseContrast * counts_[cell] <= typical; });
    if (crowded - occupied_.begin() < kStretchCells) return 0;
    const Points crowded_places = Places({crowded, occupied_.end()});
    const NeighbourIndex index(crowded_places);
    std::vector<int> sparse(occupied_.begin(), crowded);
    const auto from_crowd = [&](int cell) {
      return index.Nearest(Places({cell})[0]).squared_distance;
    };
    std::erase_if(sparse, [&](int cell) { return from_crowd(cell) < Square(kFringeCells); });
    if (sparse.size() < kStretchCells) return 0;

    const Points places = Centroids(sparse);
    const std::vector<Vec3> vectors = survey::InThreeAxes(places);
    const NeighbourTable near = NearestNeighbours(places, kStretchNeighbours);
    std::vector<double> in_line;
    for (int i = 0; i < places.size(); ++i) {
      // The far tail of the noise lines up along the band, but lies nearer to that than to itself.
      const double apart = near[i][0].squared_distance * Square(side_ / kCentroidUnits);
      if (apart > from_crowd(sparse[i])) continue;
      const auto width = [&](std::span<const Neighbour> neighbours) {
        return survey::SpreadAround(vectors, i, neighbours).proportions().width;
      };
      if (std::min(width(near[i]), width(near[i].first(kFewNeighbours))) < kStretchWidth) {
        in_line.push_back(counts_[sparse[i]]);
      }
    }
    const bool stretches =
        in_line.size() >= std::max<double>(kStretchCells, kInLineShare * sparse.size());
    return stretches ? static_cast<int>(Quantile(in_line, 0.5)) : 0;
  }

  std::vector<int> Thin(int quota) const {
    std::vector<std::vector<int>> members(counts_.size());
    for (int row = 0; row < cloud_.size(); ++row) members[cells_[row]].push_back(row);
    std::vector<int> kept;
    for (const int cell : occupied_) {
      const std::vector<int>& rows = members[cell];
      for (const int i : SampleRows(cloud_.raw().Rows(rows), quota)) kept.push_back(rows[i]);
    }
    std::ranges::sort(kept);
    return kept;
  }

 private:
  // From 0 to 1 across the grid.
  double Place(int row, int axis) const {
    const Frame& frame = cloud_.frame();
    return (cloud_.raw()[row][axis] - frame.origin[axis]) / frame.scale[axis] + 0.5;
  }

  int CellOf(int row) const {
    int cell = 0;
    for (const int k : axes_) {
      cell = cell * side_ + std::clamp(static_cast<int>(Place(row, k) * side_), 0, side_ - 1);
    }
    return cell;
  }

  // In units so small that whole numbers will do, whose sums do not depend on the order of the
  // rows.
  Points Centroids(const std::vector<int>& cells) const {
    std::vector<int> slots(counts_.size(), -1);
    for (int i = 0; i < cells.size(); ++i) slots[cells[i]] = i;
    Points sums(static_cast<int>(axes_.size()), static_cast<int>(cells.size()));
    for (int row = 0; row < cells_.size(); ++row) {
      const int slot = slots[cells_[row]];
      for (size_t k = 0; slot >= 0 && k < axes_.size(); ++k) {
        sums[slot][k] += std::floor(kCentroidUnits * Place(row, axes_[k]));
      }
    }
    for (int i = 0; i < cells.size(); ++i) {
      for (size_t k = 0; k < axes_.size(); ++k) sums[i][k] /= counts_[cells[i]];
    }
    return sums;
  }

  // In cells.
  Points Places(const std::vector<int>& cells) const {
    Points places(static_cast<int>(axes_.size()), static_cast<int>(cells.size()));
    for (int i = 0; i < places.size(); ++i) {
      for (int k = 0, cell = cells[i]; k < places.dimension(); ++k, cell /= side_) {
        places[i][k] = cell % side_;
      }
    }
    return places;
  }

  const CloudView& cloud_;
  int side_;
  std::vector<int> axes_;
  std::vector<int> cells_;     // Of each row.
  std::vector<int> counts_;    // Of each cell.
  std::vector<int> occupied_;  // By rising count.
};

}  // namespace

std::vector<int> ThinCrowdedStretches(const CloudView& cloud) {
  for (const int side : {kFineCells, kCoarseCells}) {
    const CellCounts cells(cloud, side);
    if (const int sparse = cells.SparseCount(); sparse > 0) {
      return cells.Thin(kKeptContrast * sparse);
    }
  }
  return {};
}

}  // namespace skerry
