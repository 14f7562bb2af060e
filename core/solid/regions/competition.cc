#include "core/solid/regions/competition.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/solid/regions/growing.h"
#include "core/solid/regions/spreading.h"

namespace skerry::solid {
namespace {

struct CompetitionTuning {
  // In chi-square. Noise alone gives a wrong surface this lead at one vertex in a thousand.
  float clear_lead = 9;
  // A region needs this many vertices with a clear lead beyond its free numbers, and this share.
  int spare_vertices = 1;
  double least_share = 0.02;
  // A piece of a region that only one other surrounds is an error of the mesh, below this size.
  size_t least_island = 16;
};
constexpr CompetitionTuning kCompetition;

// For each vertex, the regions whose surfaces it fits.
class Claims {
 public:
  struct Claim {
    int region;
    float cost;
  };

  Claims(std::span<const Support> supports, int vertex_count)
      : starts_(vertex_count + 1, 0), dropped_(supports.size(), 0) {
    for (const Support& support : supports) {
      for (const int vertex : support.vertices) ++starts_[vertex];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    claims_.resize(starts_.back());
    for (int region = 0; region < supports.size(); ++region) {
      const auto& [vertices, costs] = supports[region];
      for (size_t i = 0; i < vertices.size(); ++i)
        claims_[--starts_[vertices[i]]] = {region, costs[i]};
    }
  }

  void Drop(int region) { dropped_[region] = 1; }
  bool dropped(int region) const { return dropped_[region] != 0; }
  bool Has(int vertex, int region) const {
    return std::ranges::count(Of(vertex), region, &Claim::region) > 0;
  }
  // The lowest claim other than that of `excluded`; with none, kNoRegion at the cost of a misfit.
  Claim Best(int vertex, int excluded = kNoRegion) const {
    Claim best = {kNoRegion, kFitWidth * kFitWidth};
    for (const Claim& claim : Of(vertex)) {
      if (claim.region != excluded && !dropped(claim.region) && claim.cost <= best.cost)
        best = claim;
    }
    return best;
  }
  bool LeadsClearly(int vertex, Claim claim) const {
    return Best(vertex, claim.region).cost > claim.cost + kCompetition.clear_lead;
  }

 private:
  std::span<const Claim> Of(int vertex) const {
    return {claims_.data() + starts_[vertex], claims_.data() + starts_[vertex + 1]};
  }

  std::vector<int> starts_;
  std::vector<Claim> claims_;
  std::vector<char> dropped_;
};

// The smallest go first, so that of two regions on one face the better one stays.
void DropRedundant(std::span<const Region> regions, std::span<const Support> supports,
                   Claims& claims) {
  std::vector<double> sizes;
  for (const Support& support : supports) sizes.push_back(support.vertices.size());
  for (const int region : SortedIndices(sizes)) {
    if (regions[region].surface.kind() == FaceKind::kSpline) continue;
    const auto& [vertices, costs] = supports[region];
    int own = 0;
    for (size_t i = 0; i < vertices.size(); ++i) {
      own += claims.LeadsClearly(vertices[i], {region, costs[i]}) ? 1 : 0;
    }
    if (own < FreeNumbers(regions[region].surface.kind()) + kCompetition.spare_vertices ||
        own < kCompetition.least_share * sizes[region]) {
      claims.Drop(region);
    }
  }
}

bool IsNeedless(const MeshGraph& graph, std::span<const Region> regions, double noise,
                std::span<const int> labels, std::span<const int> piece) {
  const int label = labels[piece[0]];
  std::vector<int> around;
  for (const int vertex : piece) {
    for (const int other : graph.Neighbours(vertex)) {
      if (labels[other] >= 0 && labels[other] != label &&
          std::ranges::count(around, labels[other]) == 0) {
        around.push_back(labels[other]);
      }
    }
  }
  if (around.size() <= 1 && piece.size() < kCompetition.least_island) return !around.empty();
  if (regions[label].surface.kind() == FaceKind::kSpline &&
      piece.size() >= kCompetition.least_island)
    return false;
  const auto cost = [&](int region, int vertex) {
    return Square(regions[region].surface.Offset(graph.point(vertex)).distance / noise);
  };
  int needed = 2 + static_cast<int>(kCompetition.least_share * piece.size());
  for (const int vertex : piece) {
    const double own = cost(label, vertex);
    const auto loses = [&](int other) {
      return cost(other, vertex) > own + kCompetition.clear_lead;
    };
    if (own < Square(kFitWidth) && std::ranges::all_of(around, loses) && --needed == 0)
      return false;
  }
  return !around.empty();
}

}  // namespace

void AssignVertices(const MeshGraph& graph, double noise, std::vector<Region>& regions) {
  std::vector<Support> supports(regions.size());
  ParallelFor(static_cast<int>(regions.size()), [&](int region) {
    const auto& [surface, members] = regions[region];
    // A spline means nothing beyond the points that it was fitted to.
    const size_t most = surface.kind() == FaceKind::kSpline ? 0 : graph.size();
    supports[region] = FloodSupport(graph, surface, noise, members, most);
  });
  Claims claims(supports, graph.size());
  DropRedundant(regions, supports, claims);

  std::vector<int> labels(graph.size(), kNoRegion);
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    const Claims::Claim best = claims.Best(vertex);
    if (claims.LeadsClearly(vertex, best)) labels[vertex] = best.region;
  }
  for (int region = 0; region < regions.size(); ++region) {
    if (regions[region].surface.kind() != FaceKind::kSpline) continue;
    for (const int vertex : supports[region].vertices) labels[vertex] = region;
  }
  const auto path_length = [&](double so_far, int from, int to) {
    return claims.Has(to, labels[from]) ? so_far + Norm(graph.point(to) - graph.point(from))
                                        : INFINITY;
  };
  SpreadLabels(graph, path_length, labels);
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (labels[vertex] == kNoRegion) labels[vertex] = claims.Best(vertex).region;
  }
  SetMembers(labels, regions);
  std::erase_if(regions, [](const Region& region) { return region.members.empty(); });
}

void FillLabels(const MeshGraph& graph, std::span<const Region> regions, std::vector<int>& labels) {
  const auto distance = [&](double /*so_far*/, int from, int to) {
    return std::abs(regions[labels[from]].surface.Offset(graph.point(to)).distance);
  };
  SpreadLabels(graph, distance, labels);
}

void CompleteLabels(const MeshGraph& graph, std::span<const Region> regions, double noise,
                    std::vector<int>& labels) {
  constexpr int kMostRounds = 3;
  FillLabels(graph, regions, labels);
  for (int round = 0; round < kMostRounds; ++round) {
    std::vector<std::vector<int>> pieces = LabelComponents(graph, labels);
    std::ranges::stable_sort(pieces, {}, &std::vector<int>::size);
    bool changed = false;
    for (const std::vector<int>& piece : pieces) {
      if (labels[piece[0]] < 0 || !IsNeedless(graph, regions, noise, labels, piece)) continue;
      for (const int vertex : piece) labels[vertex] = kNoRegion;
      changed = true;
    }
    if (!changed) break;
    FillLabels(graph, regions, labels);
  }
}

}  // namespace skerry::solid
