#include "core/solid/regions/growing.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/parallel.h"
#include "core/base/statistics.h"

namespace skerry::solid {
namespace {

struct GrowingTuning {
  // Between a vertex's normal and the surface's. It is low, as the mesh rounds sharp edges off.
  double least_cosine = 0.3;
  double growth = 3;      // Of a region between two fits.
  double settled = 1.03;  // Growth below this ends it.
  int most_rounds = 20;
  size_t fit_points = 500;
  // A seed's mean square may exceed the noise's by this many standard errors.
  double seed_slack = 2.5;
  size_t most_hints = 4;
  size_t most_regions = 2000;
};
constexpr GrowingTuning kGrowing;

// Marks on vertices that can all be cleared at once.
class VisitMarks {
 public:
  void Reset(int count) {
    if (marks_.size() < count || ++current_ == std::numeric_limits<int>::max()) {
      marks_.assign(count, 0);
      current_ = 1;
    }
  }
  bool FirstVisit(int vertex) { return std::exchange(marks_[vertex], current_) != current_; }

 private:
  std::vector<int> marks_;
  int current_ = 0;
};

VisitMarks& FreshMarks(int count) {
  thread_local VisitMarks marks;
  marks.Reset(count);
  return marks;
}

// The nearest unclaimed vertices. Claimed ones are stepped over only when no others are left.
std::vector<int> SeedAround(const MeshGraph& graph, std::span<const int> labels, int start,
                            int size) {
  VisitMarks& marks = FreshMarks(graph.size());
  marks.FirstVisit(start);
  std::vector<int> seed = {start};
  std::vector<int> claimed;
  for (size_t next = 0, skipped = 0; seed.size() < size;) {
    const bool direct = next < seed.size();
    if (!direct && skipped == claimed.size()) break;
    for (const int other : graph.Neighbours(direct ? seed[next++] : claimed[skipped++])) {
      if (graph.mesh().IsFar(other)) continue;
      if (labels[other] == kNoRegion) {
        if (marks.FirstVisit(other)) seed.push_back(other);
      } else if (direct && marks.FirstVisit(other)) {
        claimed.push_back(other);
      }
    }
  }
  return seed;
}

std::vector<Primitive> HintsAround(const MeshGraph& graph, std::span<const Region> regions,
                                   std::span<const int> labels, std::span<const int> seed) {
  std::vector<int> found;
  std::vector<Primitive> hints;
  for (const int vertex : seed) {
    for (const int other : graph.Neighbours(vertex)) {
      const int label = labels[other];
      if (label == kNoRegion || std::ranges::count(found, label) > 0) continue;
      found.push_back(label);
      if (regions[label].surface.kind() != FaceKind::kSpline &&
          hints.size() < kGrowing.most_hints) {
        hints.push_back(regions[label].surface.primitive());
      }
    }
  }
  return hints;
}

std::optional<Region> GrowSeed(const MeshGraph& graph, double noise, std::vector<int> seed,
                               std::vector<Primitive> hints) {
  OrientedPoints sample = SampleOf(graph, seed, kGrowing.fit_points);
  Recognition fit = Recognise(sample, noise, hints);
  const double spare = static_cast<double>(seed.size()) - FreeNumbers(fit.primitive.kind);
  if (!(fit.squared_error < Square(noise) * (spare + kGrowing.seed_slack * std::sqrt(2 * spare)))) {
    return std::nullopt;
  }
  Region region{Facing(fit.primitive, sample), seed};
  hints.insert(hints.begin(), fit.primitive);
  for (int round = 0; round < kGrowing.most_rounds; ++round) {
    const size_t before = region.members.size();
    region.members =
        FloodSupport(graph, region.surface, noise, seed, kGrowing.growth * before).vertices;
    if (region.members.size() < seed.size() * 2 / 3) return std::nullopt;
    if (region.members.size() < kGrowing.settled * before) break;
    sample = SampleOf(graph, region.members, kGrowing.fit_points);
    fit = Recognise(sample, noise, hints);
    if (std::isinf(fit.cost)) break;
    hints[0] = fit.primitive;
    region.surface = Facing(fit.primitive, sample);
  }
  return region;
}

}  // namespace

Support FloodSupport(const MeshGraph& graph, const ImplicitSurface& surface, double noise,
                     std::span<const int> starts, size_t most) {
  VisitMarks& marks = FreshMarks(graph.size());
  Support support;
  const auto admit = [&](int vertex) {
    const auto [distance, normal] = surface.Offset(graph.point(vertex));
    if (!(std::abs(distance) < kFitWidth * noise) ||
        Dot(normal, graph.normal(vertex)) < kGrowing.least_cosine) {
      return false;
    }
    support.vertices.push_back(vertex);
    support.costs.push_back(static_cast<float>(Square(distance / noise)));
    return true;
  };
  for (const int vertex : starts) {
    if (marks.FirstVisit(vertex)) admit(vertex);
  }
  std::vector<int> misfits;
  for (size_t next = 0, skipped = 0; support.vertices.size() < most;) {
    const bool direct = next < support.vertices.size();
    if (!direct && skipped == misfits.size()) break;
    const int vertex = direct ? support.vertices[next++] : misfits[skipped++];
    if (graph.mesh().IsFar(vertex)) continue;
    for (const int other : graph.Neighbours(vertex)) {
      if (marks.FirstVisit(other) && !admit(other) && direct) misfits.push_back(other);
    }
  }
  return support;
}

void GrowRegions(const MeshGraph& graph, double noise, int seed_size, Rng& rng,
                 std::vector<Region>& regions) {
  std::vector<int> labels = LabelsOf(regions, graph.size());
  std::vector<int> starts = Indices(graph.size() - ScanMesh::kFarVertices);
  std::erase_if(starts, [&](int vertex) { return labels[vertex] != kNoRegion; });
  rng.Shuffle(starts);
  std::vector<char> tried(graph.size(), 0);
  for (const int start : starts) {
    if (labels[start] != kNoRegion || tried[start] != 0) continue;
    if (regions.size() >= kGrowing.most_regions || TaskCancelled()) return;
    const std::vector<int> seed = SeedAround(graph, labels, start, seed_size);
    // The vertices nearest to the start would make much the same seed.
    for (size_t i = 0; i <= seed.size() / 4; ++i) tried[seed[i]] = 1;
    if (seed.size() < seed_size) continue;
    std::optional<Region> region =
        GrowSeed(graph, noise, seed, HintsAround(graph, regions, labels, seed));
    if (!region) continue;
    for (const int vertex : region->members) labels[vertex] = static_cast<int>(regions.size());
    regions.push_back(*std::move(region));
  }
}

}  // namespace skerry::solid
