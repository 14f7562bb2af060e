#include "core/cloud/thinning.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "core/base/parallel.h"
#include "core/cloud/neighbours.h"

namespace skerry {
namespace {

constexpr int kHashChunk = 1 << 16;

using HashedRow = std::pair<uint64_t, int>;

// Each coordinate goes through the finaliser of SplitMix64. Adding 0 makes -0 and 0 one place.
uint64_t HashPlace(const double* point, int dimension) {
  uint64_t hash = 0;
  for (int k = 0; k < dimension; ++k) {
    hash = (hash ^ std::bit_cast<uint64_t>(point[k] + 0.0)) + 0x9e3779b97f4a7c15;
    hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9;
    hash = (hash ^ (hash >> 27)) * 0x94d049bb133111eb;
    hash ^= hash >> 31;
  }
  return hash;
}

// The first row at each place whose hash lies in the lowest `share` of all hashes, by rising hash.
std::vector<HashedRow> LowestHashes(const Points& cloud, double share) {
  const uint64_t bound = share < 1 ? static_cast<uint64_t>(share * 0x1p64) : UINT64_MAX;
  std::vector<std::vector<HashedRow>> parts(cloud.size() / kHashChunk + 1);
  ParallelChunks(cloud.size(), kHashChunk, [&](int begin, int end) {
    std::vector<HashedRow>& part = parts[begin / kHashChunk];
    for (int row = begin; row < end; ++row) {
      const uint64_t hash = HashPlace(cloud[row], cloud.dimension());
      if (hash <= bound && (part.empty() || part.back().first != hash)) {
        part.emplace_back(hash, row);
      }
    }
  });
  std::vector<HashedRow> lowest;
  for (const auto& part : parts) lowest.insert(lowest.end(), part.begin(), part.end());
  std::sort(lowest.begin(), lowest.end());
  const auto same_place = [](HashedRow a, HashedRow b) { return a.first == b.first; };
  lowest.erase(std::unique(lowest.begin(), lowest.end(), same_place), lowest.end());
  return lowest;
}

}  // namespace

std::vector<int> SampleRows(const Points& cloud, int count) {
  if (cloud.empty() || count <= 0) return {};
  // This share all but always holds enough places, unless many rows are repeated.
  const double wanted = count + 6 * std::sqrt(count) + 16;
  double share = wanted / cloud.size();
  std::vector<HashedRow> lowest = LowestHashes(cloud, share);
  while (lowest.size() < count && share < 1) {
    share *= 1.5 * wanted / (lowest.size() + 1);
    lowest = LowestHashes(cloud, share);
  }
  std::vector<int> rows(std::min<size_t>(count, lowest.size()));
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = lowest[i].second;
  return rows;
}

std::vector<int> PoissonDiskRows(const Points& points, double radius) {
  if (points.empty()) return {};
  const NeighbourIndex index(points);
  std::vector<char> covered(points.size(), 0);
  std::vector<Neighbour> near;
  std::vector<int> kept;
  for (int row = 0; row < points.size(); ++row) {
    if (covered[row] != 0) continue;
    kept.push_back(row);
    index.Within(points[row], radius, near);
    for (const Neighbour& neighbour : near) covered[neighbour.row] = 1;
  }
  return kept;
}

}  // namespace skerry
