#include "core/solid/patches/free_form.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/cloud/disjoint_sets.h"
#include "core/solid/patches/spline_face.h"
#include "core/solid/regions/competition.h"

namespace skerry::solid {
namespace {

struct FreeFormTuning {
  // A tile's residuals have this much more in common than those of the part's large planes, as a
  // share of the noise's variance, and that by `standard_errors`.
  double shared_variance = 0.04;
  double standard_errors = 3;
  double large_plane = 0.02;  // As a share of the vertices.
  double margin = 8;          // In spacings.
  int overlap = 4;            // In rings of vertices, between the pieces of one smooth area.
  size_t most_points = 40'000;
  size_t fewest_points = 40;
  int most_halvings = 6;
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

// Covers one smooth area with spline regions.
class AreaFitter {
 public:
  AreaFitter(const MeshGraph& graph, double noise, uint64_t seed, std::span<const int> area)
      : graph_(graph), noise_(noise), seed_(seed), in_area_(graph.size(), 0) {
    for (const int vertex : area) in_area_[vertex] = 1;
  }

  // False if some part of it defies a spline.
  bool Cover(const std::vector<int>& piece, int halvings, std::vector<Region>& regions) const {
    if (piece.size() < kFreeForm.fewest_points || TaskCancelled()) return false;
    if (const std::optional<ImplicitSurface> surface = Fit(piece)) {
      regions.push_back({*surface, piece});
      return true;
    }
    if (halvings == kFreeForm.most_halvings) return false;
    const std::array<std::vector<int>, 2> halves = Halve(piece);
    return Cover(halves[0], halvings + 1, regions) && Cover(halves[1], halvings + 1, regions);
  }

 private:
  // Breadth first from `front`, through the vertices with `open` set, for up to `rings`.
  template <class Visit>
  void Spread(std::vector<int> front, std::vector<char> open, int rings, Visit visit) const {
    for (const int vertex : front) open[vertex] = 0;
    for (; rings > 0 && !front.empty(); --rings) {
      for (const int vertex : std::exchange(front, {})) {
        for (const int other : graph_.Neighbours(vertex)) {
          if (std::exchange(open[other], 0) == 0) continue;
          visit(vertex, other);
          front.push_back(other);
        }
      }
    }
  }

  std::optional<ImplicitSurface> Fit(const std::vector<int>& piece) const {
    std::vector<int> vertices = piece;
    Spread(piece, in_area_, kFreeForm.overlap,
           [&](int /*from*/, int to) { vertices.push_back(to); });
    const OrientedPoints sample = SampleOf(graph_, vertices, kFreeForm.most_points);
    double spacing = 0;
    for (const int vertex : piece)
      spacing += graph_.mesh().spacings[vertex] / static_cast<double>(piece.size());
    std::optional<Surface> spline =
        FitSplineFace({noise_, kFreeForm.margin * spacing, seed_}, sample.points);
    if (!spline) return std::nullopt;
    FaceSurface surface{{}, *std::move(spline)};
    surface.primitive.kind = FaceKind::kSpline;
    const ImplicitSurface own(surface);
    constexpr size_t kProbes = 200;
    const OrientedPoints probes = SampleOf(graph_, piece, kProbes);
    double agreeing = 0;
    for (size_t i = 0; i < probes.points.size(); ++i) {
      agreeing += Dot(own.Offset(probes.points[i]).normal, probes.normals[i]) > 0
                      ? 1.0 / probes.points.size()
                      : 0;
    }
    constexpr double kOneSided = 0.95;
    if (std::max(agreeing, 1 - agreeing) < kOneSided) return std::nullopt;
    surface.reversed = agreeing < 0.5;
    return ImplicitSurface(surface);
  }

  // The vertices nearer to each of two that lie far apart.
  std::array<std::vector<int>, 2> Halve(const std::vector<int>& piece) const {
    std::vector<char> open(graph_.size(), 0);
    for (const int vertex : piece) open[vertex] = 1;
    std::array<int, 2> poles = {piece[0], piece[0]};
    for (const int k : {0, 1}) {
      Spread({poles[1 - k]}, open, graph_.size(), [&](int /*from*/, int to) { poles[k] = to; });
    }
    std::vector<char> side(graph_.size(), 0);
    side[poles[1]] = 1;
    Spread({poles[0], poles[1]}, open, graph_.size(),
           [&](int from, int to) { side[to] = side[from]; });
    std::array<std::vector<int>, 2> halves;
    for (const int vertex : piece) halves[side[vertex]].push_back(vertex);
    return halves;
  }

  const MeshGraph& graph_;
  double noise_;
  uint64_t seed_;
  std::vector<char> in_area_;
};

}  // namespace

void ReplaceTilesBySplines(const MeshGraph& graph, double noise, uint64_t seed,
                           std::vector<Region>& regions) {
  const std::vector<int> labels = LabelsOf(regions, graph.size());
  const std::vector<Adjacency> pairs = FindAdjacencies(graph, regions, labels);
  const std::vector<char> tiles = FindTiles(graph, noise, regions, labels, pairs);
  DisjointSets sets(static_cast<int>(regions.size()));
  for (const Adjacency& pair : pairs) {
    if (pair.smooth() && tiles[pair.first] != 0 && tiles[pair.second] != 0)
      sets.Join(pair.first, pair.second);
  }
  const std::vector<std::vector<int>> areas = sets.Sets(2);
  if (areas.empty()) return;
  std::vector<std::vector<Region>> splines(areas.size());
  ParallelFor(static_cast<int>(areas.size()), [&](int index) {
    std::vector<int> area;
    for (const int tile : areas[index])
      area.insert(area.end(), regions[tile].members.begin(), regions[tile].members.end());
    std::ranges::sort(area);
    if (!AreaFitter(graph, noise, seed, area).Cover(area, 0, splines[index]))
      splines[index].clear();
  });
  for (size_t index = 0; index < areas.size(); ++index) {
    if (splines[index].empty()) continue;
    for (const int tile : areas[index]) regions[tile].members.clear();
    regions.insert(regions.end(), splines[index].begin(), splines[index].end());
  }
  AssignVertices(graph, noise, regions);
}

}  // namespace skerry::solid
