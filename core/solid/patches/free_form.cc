#include "core/solid/patches/free_form.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/cloud/disjoint_sets.h"
#include "core/solid/patches/area_cover.h"
#include "core/solid/patches/border_smoothing.h"

namespace skerry::solid {
namespace {

struct FreeFormTuning {
  // A tile's residuals have this much more in common than those of the part's large planes, as a
  // share of the noise's variance, and that by `standard_errors`.
  double shared_variance = 0.04;
  double standard_errors = 3;
  double large_plane = 0.02;  // As a share of the vertices.
};
constexpr FreeFormTuning kFreeForm;

// The covariance of the residuals at the two ends of a side, as a share of the noise's variance.
struct SharedResidual {
  double variance = 0;
  double standard_error = INFINITY;
};

std::vector<SharedResidual> SharedResiduals(const MeshGraph& graph, double noise,
                                            std::span<const Region> regions,
                                            std::span<const int> labels) {
  std::vector<double> residuals(graph.size(), 0);
  std::vector<SharedResidual> shared(regions.size());
  ParallelFor(static_cast<int>(regions.size()), [&](int index) {
    const auto& [surface, members] = regions[index];
    if (surface.kind() == FaceKind::kSpline) return;
    for (const int vertex : members)
      residuals[vertex] = surface.Offset(graph.point(vertex)).distance / noise;
    double sum = 0;
    double count = 0;
    for (const int vertex : members) {
      for (const int other : graph.Neighbours(vertex)) {
        if (other < vertex || labels[other] != index) continue;
        sum += residuals[vertex] * residuals[other];
        ++count;
      }
    }
    if (count > 0) shared[index] = {sum / count, 1 / std::sqrt(count)};
  });
  return shared;
}

std::vector<char> FindTiles(const MeshGraph& graph, double noise, std::span<const Region> regions,
                            std::span<const int> labels, std::span<const Adjacency> pairs) {
  const std::vector<SharedResidual> shared = SharedResiduals(graph, noise, regions, labels);
  double usual = INFINITY;  // What the scanner's own noise shares.
  for (size_t region = 0; region < regions.size(); ++region) {
    if (regions[region].surface.kind() == FaceKind::kPlane &&
        regions[region].members.size() > kFreeForm.large_plane * graph.size()) {
      usual = std::min(usual, std::max(0.0, shared[region].variance));
    }
  }
  const double bar = (std::isinf(usual) ? 0 : 1.5 * usual) + kFreeForm.shared_variance;
  std::vector<char> tiles(regions.size());
  for (size_t region = 0; region < regions.size(); ++region) {
    const auto [variance, standard_error] = shared[region];
    tiles[region] = static_cast<char>(variance > bar + kFreeForm.standard_errors * standard_error);
  }
  // A region that mostly runs smoothly into tiles is one too, unless it is plainly true.
  for (bool grown = true; std::exchange(grown, false);) {
    std::vector<int> balance(regions.size(), 0);
    for (const Adjacency& pair : pairs) {
      for (const auto& [own, other] :
           {std::pair(pair.first, pair.second), {pair.second, pair.first}}) {
        balance[own] += pair.smooth() ? (tiles[other] != 0 ? 2 * pair.sides : -pair.sides) : 0;
      }
    }
    for (size_t region = 0; region < regions.size(); ++region) {
      const bool plainly_true = shared[region].variance + shared[region].standard_error < bar;
      if (tiles[region] != 0 || balance[region] <= 0 || plainly_true ||
          regions[region].surface.kind() == FaceKind::kSpline) {
        continue;
      }
      tiles[region] = 1;
      grown = true;
    }
  }
  return tiles;
}

}  // namespace

void ReplaceTilesBySplines(const MeshGraph& graph, double noise, uint64_t seed,
                           std::span<const char> suspect, std::vector<Region>& regions) {
  const std::vector<int> labels = LabelsOf(regions, graph.size());
  const std::vector<Adjacency> pairs = FindAdjacencies(graph, regions, labels);
  std::vector<char> tiles = FindTiles(graph, noise, regions, labels, pairs);
  std::vector<char> failed(regions.size(), 0);
  for (const Adjacency& pair : pairs) {
    if (!pair.smooth() || suspect.empty()) continue;
    for (const int region : {pair.first, pair.second}) {
      const std::vector<int>& members = regions[region].members;
      const auto count =
          std::ranges::count_if(members, [&](int vertex) { return suspect[vertex] != 0; });
      if (2 * count > members.size()) tiles[region] = failed[region] = 1;
    }
  }
  DisjointSets sets(static_cast<int>(regions.size()));
  for (const Adjacency& pair : pairs) {
    if (pair.smooth() && tiles[pair.first] != 0 && tiles[pair.second] != 0)
      sets.Join(pair.first, pair.second);
  }
  // One primitive that errs a little in form is still the designer's face.
  std::vector<std::vector<int>> areas = sets.Sets(1);
  std::erase_if(areas, [&](const std::vector<int>& area) {
    return area.size() == 1 && failed[area[0]] == 0;
  });
  if (areas.empty()) return;
  std::vector<std::vector<Region>> splines(areas.size());
  ParallelFor(static_cast<int>(areas.size()), [&](int index) {
    std::vector<int> area;
    for (const int tile : areas[index])
      area.insert(area.end(), regions[tile].members.begin(), regions[tile].members.end());
    std::ranges::sort(area);
    std::vector<char> around(regions.size(), 0);
    for (const int tile : areas[index]) around[tile] = 1;
    for (const Adjacency& pair : pairs) {
      const bool touches = std::ranges::binary_search(areas[index], pair.first) ||
                           std::ranges::binary_search(areas[index], pair.second);
      if (touches && pair.smooth()) around[pair.first] = around[pair.second] = 1;
    }
    splines[index] = CoverArea({graph, noise, seed, regions, labels, around}, std::move(area));
  });
  for (size_t index = 0; index < areas.size(); ++index) {
    if (splines[index].empty()) continue;
    for (const int tile : areas[index]) regions[tile].members.clear();
    regions.insert(regions.end(), splines[index].begin(), splines[index].end());
  }
  SmoothSplineBorders(graph, noise, regions);
}

}  // namespace skerry::solid
