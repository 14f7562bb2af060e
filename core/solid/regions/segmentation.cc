#include "core/solid/regions/segmentation.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/solid/meshing/surfels.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/regions/competition.h"
#include "core/solid/regions/growing.h"

namespace skerry::solid {
namespace {

struct SegmentationTuning {
  std::array<int, 4> seed_sizes = {60, 24, 10, 5};
  // A kind is chosen on no more points than this, so that a slight error of form does not count.
  size_t choice_points = 800;
  size_t fit_points = 4000;
  size_t most_hints = 6;
  // The noise is that of the regions at this share of the area, from the closest fit.
  double noise_share = 0.3;
  double least_noise_area = 0.15;
};
constexpr SegmentationTuning kSegmentation;

// The region's own primitive, then those of its neighbours from the longest border down.
std::vector<Primitive> HintsFor(int region, std::span<const Region> regions,
                                std::span<const Adjacency> by_length) {
  std::vector<Primitive> hints = {regions[region].surface.primitive()};
  for (const Adjacency& pair : by_length) {
    if (pair.first != region && pair.second != region) continue;
    const ImplicitSurface& other = regions[pair.first + pair.second - region].surface;
    if (other.kind() != FaceKind::kSpline && hints.size() <= kSegmentation.most_hints) {
      hints.push_back(other.primitive());
    }
  }
  return hints;
}

// Also leaves each region with only its sure members.
void Refit(const MeshGraph& graph, double noise, std::span<const int> labels,
           std::span<const Adjacency> by_length, std::vector<Region>& regions) {
  const std::vector<Region> before = regions;
  ParallelFor(static_cast<int>(regions.size()), [&](int index) {
    Region& region = regions[index];
    if (region.surface.kind() == FaceKind::kSpline) return;
    region.members = SureMembers(graph, before, labels, index, noise);
    const OrientedPoints sample = SampleOf(graph, region.members, kSegmentation.choice_points);
    const std::vector<Primitive> hints = HintsFor(index, before, by_length);
    const bool small = region.members.size() < kSegmentation.choice_points;
    Primitive primitive =
        Recognise(sample, noise, hints, std::span(hints).last(small ? hints.size() - 1 : 0))
            .primitive;
    const OrientedPoints all = SampleOf(graph, region.members, kSegmentation.fit_points);
    if (std::isfinite(RefinePrimitive(all.points, small ? 0 : 4, primitive))) {
      region.surface = Facing(primitive, sample);
    }
  });
}

// Joins the two if one primitive is the cheaper account of them.
bool TryMerge(const MeshGraph& graph, double noise, Region& first, Region& second) {
  if (first.members.empty() || second.members.empty()) return false;
  OrientedPoints sample;
  double apart = 0;
  std::vector<Primitive> hints;
  for (const Region* region : {&first, &second}) {
    if (region->surface.kind() == FaceKind::kSpline) return false;
    const auto [points, normals] =
        SampleOf(graph, region->members, kSegmentation.choice_points / 2);
    sample.points.insert(sample.points.end(), points.begin(), points.end());
    sample.normals.insert(sample.normals.end(), normals.begin(), normals.end());
    hints.push_back(region->surface.primitive());
    apart += SquaredError(hints.back(), points) / Square(noise) + PriceOf(hints.back().kind);
  }
  const Recognition joint = Recognise(sample, noise, hints);
  if (!(joint.cost < apart)) return false;
  first.surface = Facing(joint.primitive, sample);
  first.members.insert(first.members.end(), second.members.begin(), second.members.end());
  second.members.clear();
  return true;
}

// Fits each region again, and merges neighbours. False if none merged.
bool RefitAndMerge(const MeshGraph& graph, double noise, std::vector<Region>& regions) {
  const std::vector<int> labels = LabelsOf(regions, graph.size());
  std::vector<Adjacency> pairs = FindAdjacencies(graph, regions, labels);
  std::ranges::stable_sort(pairs, std::greater(), &Adjacency::sides);
  Refit(graph, noise, labels, pairs, regions);
  std::vector<int> merged_into = Indices(static_cast<int>(regions.size()));
  bool merged = false;
  for (const Adjacency& pair : pairs) {
    const int first = merged_into[pair.first];
    const int second = merged_into[pair.second];
    if (first != second && pair.smooth() &&
        TryMerge(graph, noise, regions[first], regions[second])) {
      std::ranges::replace(merged_into, second, first);
      merged = true;
    }
  }
  AssignVertices(graph, noise, regions);
  return merged;
}

// Zero if too little of the part is plane or cylinder. Other kinds may be tiles of a free form.
double ResidualNoise(const MeshGraph& graph, std::span<const Region> regions) {
  std::vector<double> deviations;  // One for each hundred vertices.
  for (const Region& region : regions) {
    if (region.surface.kind() > FaceKind::kCylinder) continue;
    const std::vector<Vec3> points =
        SampleOf(graph, region.members, kSegmentation.fit_points).points;
    const double mean_square = SquaredError(region.surface.primitive(), points) / points.size();
    deviations.insert(deviations.end(), region.members.size() / 100, std::sqrt(mean_square));
  }
  if (100 * deviations.size() < kSegmentation.least_noise_area * graph.size()) return 0;
  return Quantile(deviations, kSegmentation.noise_share);
}

}  // namespace

void Segment(const MeshGraph& graph, double scale, Rng& rng, double& noise,
             std::vector<Region>& regions) {
  constexpr int kMostRefits = 3;
  if (scale > 0) noise *= scale;
  if (!regions.empty()) AssignVertices(graph, noise, regions);
  for (const int seed_size : kSegmentation.seed_sizes) {
    const size_t before = regions.size();
    GrowRegions(graph, noise, seed_size, rng, regions);
    if (regions.size() == before && seed_size != kSegmentation.seed_sizes[0]) continue;
    AssignVertices(graph, noise, regions);
    for (int round = 0; round < kMostRefits && RefitAndMerge(graph, noise, regions);) ++round;
    if (scale > 0 && seed_size == kSegmentation.seed_sizes[0]) {
      const double measured = ResidualNoise(graph, regions);
      if (measured > 0) noise = scale * std::max(measured, kLeastNoise);
    }
  }
  RefitAndMerge(graph, noise, regions);
}

}  // namespace skerry::solid
