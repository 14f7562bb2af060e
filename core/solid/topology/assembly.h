// Gives the borders of a labelled mesh their exact geometry, and mends what the mesh got wrong.
#pragma once

#include <span>
#include <vector>

#include "core/brep/solid.h"
#include "core/solid/topology/border_graph.h"

namespace skerry::solid {

// A place where the faces do not make a valid solid.
struct Fault {
  Guide places;            // None if it is a whole face.
  std::vector<int> faces;  // Of the assembly's solid.
};

struct Assembly {
  Solid solid;                            // Without relations and errors.
  std::vector<int> labels;                // Of each face.
  std::vector<std::vector<int>> members;  // Of each face.
  std::vector<int> smooth_edges;          // Those that a spline face should be made to follow.
  std::vector<Fault> faults;              // The solid is valid if there are none.
  int loose_count = 0;  // Of the edges and vertices whose gap, though allowed, is not negligible.
};

struct AssemblyOptions {
  double noise = 0;
  // Faces were left out on purpose, so edges may lie far from the mesh's borders.
  bool simplified = false;
};

// Every vertex must have a region's label, or kBeyondRim.
Assembly Assemble(const AssemblyOptions& options, const MeshGraph& graph,
                  std::span<const Region> regions, std::span<const int> labels);

}  // namespace skerry::solid
