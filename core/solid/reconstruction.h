// From a partition of the mesh to a valid solid, or failing that a valid shell.
#pragma once

#include <span>
#include <vector>

#include "core/solid/primitives/relations.h"
#include "core/solid/topology/assembly.h"

namespace skerry::solid {

// Regions that cover the mesh.
struct Partition {
  std::vector<Region> regions;
  std::vector<int> labels;  // For each vertex: its region, or kBeyondRim.
  double noise = 0;
};

// Completes the regions. The rims of the mesh's openings, or with `keep_gaps` of all its gaps, are
// left open.
Partition CompletePartition(const MeshGraph& graph, std::vector<Region> regions, double noise,
                            bool keep_gaps);

// Gives the vertices of these faces to their neighbours.
void Dissolve(const MeshGraph& graph, std::span<const std::vector<int>> faces,
              Partition& partition);

// The vertices that lie on each region's surface.
std::vector<std::vector<Vec3>> RegionPoints(const MeshGraph& graph, const Partition& partition,
                                            size_t most);

// Refits the regions' primitives to their `points`, under the relations that the noise allows.
RelationSummary Relate(const MeshGraph& graph, RelationScope scope,
                       std::vector<std::vector<Vec3>> points, Partition& partition);

// Assembles the partition, with its splines made to meet their smooth neighbours.
Assembly AssembleClosely(const MeshGraph& graph, bool simplified, Partition& partition);

// Adds a region along each long faulty edge whose vertices lie on one primitive: a narrow face that
// its two neighbours explained nearly as well. False if there is none.
bool InsertNarrowFaces(const MeshGraph& graph, const Assembly& assembly, Partition& partition);

// As AssembleClosely, and dissolves small faces where that mends faults.
Assembly AssembleMending(const MeshGraph& graph, Partition& partition);

// Cuts the faults out, so that what remains is a valid shell. It may have no face.
Assembly OpenAtFaults(const MeshGraph& graph, Assembly assembly, Partition& partition);

// The assembly's solid, with the relations of its regions stated of its faces.
Solid WithRelations(const Assembly& assembly, std::span<const FaceRelation> relations);

}  // namespace skerry::solid
