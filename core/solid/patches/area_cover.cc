#include "core/solid/patches/area_cover.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/base/parallel.h"
#include "core/geometry/box.h"
#include "core/solid/patches/spline_face.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/regions/spreading.h"

namespace skerry::solid {
namespace {

struct CoverTuning {
  double margin = 8;  // In spacings.
  int overlap = 5;    // In rings of vertices, between the pieces of one smooth area.
  size_t most_points = 40'000;
  size_t fewest_points = 40;
  int most_halvings = 12;
  size_t most_patches = 500;
  double place_weight = 3;  // Of a piece's diagonal, against 1 for a radian between normals.
};
constexpr CoverTuning kCover;

class AreaFitter {
 public:
  explicit AreaFitter(const AreaContext& context) : graph_(context.graph), context_(context) {}

  std::vector<Region> Cover(std::vector<int> area) const {
    std::vector<Region> covered;
    std::vector<std::vector<int>> pieces = {std::move(area)};
    for (int halvings = 0; !pieces.empty(); ++halvings) {
      if (halvings > kCover.most_halvings || covered.size() + pieces.size() > kCover.most_patches)
        return {};
      std::vector<std::optional<ImplicitSurface>> surfaces(pieces.size());
      ParallelFor(static_cast<int>(pieces.size()),
                  [&](int index) { surfaces[index] = Fit(pieces[index], halvings == 0); });
      std::vector<std::vector<int>> halves;
      for (size_t index = 0; index < pieces.size(); ++index) {
        if (surfaces[index]) {
          covered.push_back({*surfaces[index], std::move(pieces[index])});
        } else if (pieces[index].size() < kCover.fewest_points || TaskCancelled()) {
          // Its neighbours may reach over it. If they do not, it is reported as missed.
          if (halvings == 0) return {};
        } else {
          for (std::vector<int>& half : Halve(pieces[index])) halves.push_back(std::move(half));
        }
      }
      pieces = std::move(halves);
    }
    return covered;
  }

 private:
  // The tile's, which is far steadier than the mesh's.
  Vec3 Normal(int vertex) const {
    return context_.regions[context_.labels[vertex]].surface.Offset(graph_.point(vertex)).normal;
  }

  // The piece with a few rings of vertices around it, as far as the surface goes on smoothly.
  std::vector<int> WithOverlap(const std::vector<int>& piece) const {
    constexpr double kSmoothCosine = 0.85;
    std::vector<char> taken(graph_.size(), 0);
    for (const int vertex : piece) taken[vertex] = 1;
    std::vector<int> vertices = piece;
    size_t next = 0;
    for (int ring = 0; ring < kCover.overlap; ++ring) {
      for (const size_t end = vertices.size(); next < end; ++next) {
        for (const int other : graph_.Neighbours(vertices[next])) {
          if (taken[other] != 0 || context_.labels[other] < 0 ||
              context_.around[context_.labels[other]] == 0 ||
              Dot(Normal(other), Normal(vertices[next])) < kSmoothCosine) {
            continue;
          }
          taken[other] = 1;
          vertices.push_back(other);
        }
      }
    }
    return vertices;
  }

  // Whether neighbours on the mesh are neighbours in the parameters too. They are not where a patch
  // has wrapped round and met itself, or has pinched an edge to a pole.
  bool IsSeamless(const ImplicitSurface& surface, const std::vector<int>& piece) const {
    constexpr double kLargestJump = 0.3;  // Of the parameters, which run from 0 to 1.
    std::vector<Uv> places(graph_.size(), {NAN, NAN});
    for (const int vertex : piece) places[vertex] = surface.Parameters(graph_.point(vertex));
    const std::array closed = {surface.spline().u.closed(), surface.spline().v.closed()};
    for (const int vertex : piece) {
      for (const int other : graph_.Neighbours(vertex)) {
        for (const int k : {0, 1}) {
          const double step = places[other][k] - places[vertex][k];
          if (std::abs(closed[k] ? std::remainder(step, 1) : step) > kLargestJump) return false;
        }
      }
    }
    return true;
  }

  // Only a whole area is worth a search. Its pieces are halved until they are height fields.
  std::optional<ImplicitSurface> Fit(const std::vector<int>& piece, bool whole) const {
    OrientedPoints sample;
    double spacing = 0;
    const std::vector<int> vertices = EvenSubset<int>(WithOverlap(piece), kCover.most_points);
    for (const int vertex : vertices) {
      sample.points.push_back(graph_.point(vertex));
      sample.normals.push_back(Normal(vertex));
      spacing += graph_.mesh().spacings[vertex] / static_cast<double>(vertices.size());
    }
    if (vertices.size() < kCover.fewest_points || (!whole && !IsHeightField(sample)))
      return std::nullopt;
    std::optional<Surface> spline =
        FitSplineFace({context_.noise, kCover.margin * spacing, context_.seed}, sample);
    if (!spline) return std::nullopt;
    FaceSurface surface{{}, *std::move(spline)};
    surface.primitive.kind = FaceKind::kSpline;
    const ImplicitSurface own(surface);
    constexpr size_t kProbes = 200;
    const std::vector<int> probes = EvenSubset<int>(piece, kProbes);
    const auto agreeing = std::ranges::count_if(probes, [&](int vertex) {
      return Dot(own.Offset(graph_.point(vertex)).normal, Normal(vertex)) > 0;
    });
    constexpr double kOneSided = 0.97;
    if (std::max(agreeing, std::ssize(probes) - agreeing) < kOneSided * probes.size())
      return std::nullopt;
    if (whole && !IsSeamless(own, piece)) return std::nullopt;
    surface.reversed = 2 * agreeing < std::ssize(probes);
    return ImplicitSurface(surface);
  }

  // Two connected halves, which differ as much as they can in place and in normal.
  std::array<std::vector<int>, 2> Halve(const std::vector<int>& piece) const {
    Box box;
    for (const int vertex : piece) box.Include(graph_.point(vertex));
    using Feature = std::array<Vec3, 2>;
    const auto feature = [&](int vertex) {
      return Feature{kCover.place_weight / box.Diagonal() * graph_.point(vertex), Normal(vertex)};
    };
    const auto distance = [&](int vertex, const Feature& centre) {
      const Feature own = feature(vertex);
      return Square(Norm(own[0] - centre[0])) + Square(Norm(own[1] - centre[1]));
    };
    // Two-means on a sample, from a pair that lies far apart.
    constexpr size_t kProbes = 500;
    constexpr int kRounds = 6;
    const std::vector<int> probes = EvenSubset<int>(piece, kProbes);
    std::array<Feature, 2> centres = {feature(piece[0]), feature(piece[0])};
    for (const int k : {0, 1}) {
      centres[k] = feature(std::ranges::max(
          probes, {}, [&](int vertex) { return distance(vertex, centres[1 - k]); }));
    }
    for (int round = 0; round < kRounds; ++round) {
      std::array<Feature, 2> sums{};
      std::array<int, 2> counts = {0, 0};
      for (const int vertex : probes) {
        const int k = distance(vertex, centres[0]) <= distance(vertex, centres[1]) ? 0 : 1;
        ++counts[k];
        for (const int part : {0, 1}) sums[k][part] += feature(vertex)[part];
      }
      for (const int k : {0, 1}) {
        if (counts[k] > 0)
          centres[k] = {1.0 / counts[k] * sums[k][0], 1.0 / counts[k] * sums[k][1]};
      }
    }
    constexpr int kElsewhere = -2;
    std::vector<int> sides(graph_.size(), kElsewhere);
    for (const int vertex : piece) sides[vertex] = kNoRegion;
    for (const int k : {0, 1}) {
      sides[std::ranges::min(probes, {}, [&](int vertex) {
        return sides[vertex] < 0 ? distance(vertex, centres[k]) : INFINITY;
      })] = k;
    }
    const auto priority = [&](double /*so_far*/, int from, int to) {
      return distance(to, centres[sides[from]]) - distance(to, centres[1 - sides[from]]);
    };
    SpreadLabels(graph_, priority, sides);
    std::array<std::vector<int>, 2> halves;
    for (const int vertex : piece) {
      if (sides[vertex] >= 0) halves[sides[vertex]].push_back(vertex);
    }
    return halves;
  }

  const MeshGraph& graph_;
  const AreaContext& context_;
};

}  // namespace

std::vector<Region> CoverArea(const AreaContext& context, std::vector<int> area) {
  return AreaFitter(context).Cover(std::move(area));
}

}  // namespace skerry::solid
