// Stratified sampling, with the strata taken from a histogram of the points on a grid of voxels.

#include "core/cloud/density.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"

namespace skerry {
namespace {

// Along the cloud's longest side. A sample of some thousands has about one point in each voxel.
constexpr int kVoxelsPerSide = 64;
// From one stratum to the next. Slope and chance change a voxel's count by less than this.
constexpr int kStratumRatio = 8;

// Counts of the points by their first three coordinates, in a grid with an empty layer round it.
class VoxelHistogram {
 public:
  explicit VoxelHistogram(const CloudView& cloud)
      : cloud_(cloud.raw()), axes_(std::min(cloud.dimension(), 3)) {
    int size = 1;
    for (int k = 0; k < axes_; ++k) {
      factors_[k] = kVoxelsPerSide / cloud.frame().scale[k];
      origin_[k] = cloud.frame().origin[k];
      size *= kSide;
    }
    counts_.assign(size, 0);
    for (int row = 0; row < cloud_.size(); ++row) ++counts_[VoxelOf(row)];
  }

  const std::vector<int>& counts() const { return counts_; }

  int VoxelOf(int row) const {
    int voxel = 0;
    for (int k = 0; k < axes_; ++k) {
      const double place = (cloud_[row][k] - origin_[k]) * factors_[k] + 0.5 * kSide;
      voxel = voxel * kSide + static_cast<int>(std::clamp(place, 1.0, 1.0 * kVoxelsPerSide));
    }
    return voxel;
  }

  // The largest count in an occupied voxel and those round it. A voxel that a dense part only
  // grazes is thus no sparse one.
  int Density(int voxel) const { return LargestAround(voxel, axes_, 1); }

 private:
  static constexpr int kSide = kVoxelsPerSide + 2;

  int LargestAround(int voxel, int axes, int stride) const {
    if (axes == 0) return counts_[voxel];
    int largest = 0;
    for (const int step : {-stride, 0, stride}) {
      largest = std::max(largest, LargestAround(voxel + step, axes - 1, stride * kSide));
    }
    return largest;
  }

  const Points& cloud_;
  int axes_;
  std::array<double, 3> origin_{};
  std::array<double, 3> factors_{};
  std::vector<int> counts_;
};

// The rows of each sparse stratum that has any, the densest first.
std::vector<std::vector<int>> SparseStrata(const CloudView& cloud) {
  const VoxelHistogram histogram(cloud);
  const std::vector<int>& counts = histogram.counts();
  std::vector<std::pair<int, int>> occupied;  // Density and voxel.
  for (int voxel = 0; voxel < counts.size(); ++voxel) {
    if (counts[voxel] > 0) occupied.emplace_back(histogram.Density(voxel), voxel);
  }
  std::ranges::sort(occupied);
  auto median = occupied.begin();
  for (int passed = 0; (passed += counts[median->second]) <= cloud.size() / 2;) ++median;

  std::vector<char> levels(counts.size(), 0);
  for (const auto& [density, voxel] : occupied) {
    for (int ratio = median->first / density; ratio >= kStratumRatio; ratio /= kStratumRatio) {
      ++levels[voxel];
    }
  }
  std::vector<std::vector<int>> strata(levels[occupied.front().second]);
  for (int row = 0; row < cloud.size() && !strata.empty(); ++row) {
    if (const char level = levels[histogram.VoxelOf(row)]; level > 0) {
      strata[level - 1].push_back(row);
    }
  }
  std::erase_if(strata, [](const std::vector<int>& rows) { return rows.empty(); });
  return strata;
}

}  // namespace

std::vector<int> SparseRows(const CloudView& cloud, int count) {
  std::vector<std::vector<int>> strata = SparseStrata(cloud);
  // What a small stratum leaves of its share goes to the larger ones.
  std::ranges::stable_sort(strata, {}, &std::vector<int>::size);
  std::vector<int> rows;
  for (size_t k = 0; k < strata.size(); ++k) {
    const int share = static_cast<int>((count - rows.size()) / (strata.size() - k));
    for (const int row : SampleRows(cloud.raw().Rows(strata[k]), share)) {
      rows.push_back(strata[k][row]);
    }
  }
  return rows;
}

Points WithoutClumps(Points points) {
  constexpr double kClumpRadius = 5e-4;  // Of the size: far below the spacing of any even sample.
  const std::vector<int> rows =
      PoissonDiskRows(points, kClumpRadius * FitFrame(points, false).unit);
  const bool clumped = 2 * rows.size() < points.size() && rows.size() >= kFewestForSheet;
  if (clumped) points = points.Rows(rows);
  return points;
}

}  // namespace skerry
