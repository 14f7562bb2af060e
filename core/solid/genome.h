// A partition of the mesh with the solid that it gives, as it passes between tasks.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evolve/population.h"
#include "core/solid/reconstruction.h"

namespace skerry::solid {

struct SolidGenome {
  std::vector<FaceSurface> surfaces;  // Of the regions.
  std::vector<int16_t> labels;
  double noise = 0;
  Solid solid;                   // Valid, but perhaps open or without a face.
  std::vector<int> face_labels;  // The region of each face.
  int freedom = 0;               // The free numbers of its primitives.
  // The regions that lay at a fault, a loose edge or a missed detail, before any was cut out.
  std::vector<int> doubtful;
  int cut_faults = 0;   // The faults that had to be cut out.
  int loose_count = 0;  // As in Assembly.
  double mean_square = 0;
  double score = 0;  // The lowest is the best.
  int birth = 0;     // The epoch.

  auto Fields() {
    return std::tie(surfaces, labels, noise, solid, face_labels, freedom, doubtful, cut_faults,
                    loose_count, mean_square, score, birth);
  }
};

// Relates, assembles, mends and scores the partition.
SolidGenome MakeGenome(const MeshGraph& graph, Partition partition);

// Fails unless the genome belongs to this mesh.
absl::StatusOr<Partition> PartitionOf(const MeshGraph& graph, const SolidGenome& genome);

// In standard deviations: noise leaves one point in two million farther off than this.
inline constexpr double kStrayDistance = 5;

// Control points, and one for every three free numbers of the primitives.
int SizeOf(const Solid& solid, int freedom);

}  // namespace skerry::solid
