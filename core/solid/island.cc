#include "core/solid/island.h"

#include <algorithm>
#include <cmath>

#include "core/base/status_macros.h"
#include "core/solid/patches/free_form.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/regions/segmentation.h"

namespace skerry::solid {
namespace {

struct IslandTuning {
  // Factors on the noise, by island. A real part errs in form, and then a wider band keeps each of
  // its faces in one piece.
  std::array<double, 4> scales = {1, 1, 1.6, 2.5};
  double least_gain = 10;        // In the score.
  int patience = 2;              // The epochs without a gain after which an island stops.
  size_t migrant_vertices = 64;  // From which a migrant region spreads again.
  // A doubtful region with more vertices is surely a face, and what lies beside it is at fault.
  size_t sure_region = 1500;
};
constexpr IslandTuning kIsland;

struct Emigrants {
  Origin origin;
  bool flawless = false;  // The island has found a solid that leaves nothing to search for.
  std::vector<std::pair<FaceSurface, std::vector<int>>> regions;

  auto Fields() { return std::tie(origin, flawless, regions); }
};

// The regions that are beyond doubt.
std::vector<Region> SoundRegions(const SolidGenome& genome, std::vector<Region> regions) {
  for (const int label : genome.doubtful) {
    if (regions[label].members.size() < kIsland.sure_region) regions[label].members.clear();
  }
  std::erase_if(regions, [](const Region& region) { return region.members.empty(); });
  return regions;
}

}  // namespace

absl::StatusOr<EpochOutput> EvolveSolid(const Settings& settings, const MeshGraph& graph,
                                        const EpochInput& input) {
  Rng rng({settings.seed, static_cast<uint64_t>(input.island), static_cast<uint64_t>(input.epoch)});
  EpochOutput output;
  std::optional<SolidGenome> best;
  std::vector<Region> regions;
  std::vector<char> suspect;
  if (!input.state.empty()) {
    SKERRY_ASSIGN_OR_RETURN(best, Unpack<SolidGenome>(input.state));
    SKERRY_ASSIGN_OR_RETURN(Partition partition, PartitionOf(graph, *best));
    regions = SoundRegions(*best, std::move(partition.regions));
    // In every other epoch, what has failed as primitives falls back to splines.
    if ((input.island + input.epoch) % 2 == 0) {
      suspect.assign(graph.size(), 1);
      for (const Region& region : regions) {
        for (const int vertex : region.members) suspect[vertex] = 0;
      }
    }
  }
  for (const std::string_view bytes : input.immigrants) {
    SKERRY_ASSIGN_OR_RETURN(const auto arrivals, Unpack<Emigrants>(bytes));
    output.stopped |= arrivals.flawless && best;
    output.report.foreign_parents.push_back(arrivals.origin);
    for (const auto& [surface, members] : arrivals.regions) {
      if (members.empty() || std::ranges::min(members) < 0 ||
          std::ranges::max(members) >= graph.size())
        return DamagedInput();
      regions.push_back({ImplicitSurface(surface), members});
    }
  }
  if (!output.stopped) {
    double noise = best ? best->noise : graph.mesh().noise;
    Segment(graph, best ? 0 : kIsland.scales[input.island % kIsland.scales.size()], rng, noise,
            regions);
    ReplaceTilesBySplines(graph, noise, rng.Next(), suspect, regions);
    SolidGenome child = MakeGenome(graph, CompletePartition(graph, std::move(regions), noise,
                                                            settings.shape == Shape::kShell));
    child.birth = input.epoch;
    if (!best || child.score < best->score - kIsland.least_gain) best = std::move(child);
    output.report.evaluations = 1;
  }
  const bool flawless = best->doubtful.empty() && best->cut_faults == 0;
  Emigrants emigrants{{input.island, input.epoch}, flawless, {}};
  SKERRY_ASSIGN_OR_RETURN(Partition partition, PartitionOf(graph, *best));
  for (const Region& region : SoundRegions(*best, std::move(partition.regions))) {
    if (region.surface.kind() == FaceKind::kSpline) continue;
    emigrants.regions.emplace_back(region.surface.surface(),
                                   EvenSubset<int>(region.members, kIsland.migrant_vertices));
  }
  output.state = Pack(*best);
  output.emigrants = Pack(emigrants);
  output.stopped |= flawless || input.epoch - best->birth >= kIsland.patience;
  output.report.best_error = std::sqrt(best->mean_square);
  output.report.best_size = SizeOf(best->solid, best->freedom);
  return output;
}

}  // namespace skerry::solid
