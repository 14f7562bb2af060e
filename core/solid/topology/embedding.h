// A border graph with geometry: each junction a point, each border a curve, each face trimmed.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/solid/topology/assembly.h"
#include "core/solid/topology/contact.h"

namespace skerry::solid {

// How well a vertex, edge or face fits those around it. The values are what each costs.
enum class Fitness { kTight = 0, kLoose = 1, kFaulty = 20 };

struct EmbeddedJunction {
  Meeting meeting;
  Fitness fitness;
};

struct EmbeddedBorder {
  SolidEdge edge;
  std::vector<Vec3> points;
  Fitness fitness;
};

struct EmbeddedFace {
  FaceSurface surface;
  std::optional<Vec3> crossing;
  Fitness fitness;
};

// Works out geometry on demand and keeps it. Copies are cheap, so an edit can be tried on one.
class Embedding {
 public:
  // The mesh and the regions must outlive this.
  Embedding(const AssemblyOptions& options, const MeshGraph& mesh, std::span<const Region> regions,
            BorderGraph graph);

  const BorderGraph& graph() const { return graph_; }
  // Null beyond a rim.
  const ImplicitSurface* SurfaceOf(int face) const;

  const Contact& ContactOf(int border);
  // That which `half` leaves.
  const EmbeddedJunction& JunctionOf(int half);
  const EmbeddedBorder& BorderOf(int border);
  const EmbeddedFace& FaceOf(int face);

  // The sum of the fitnesses of these faces, their borders and their junctions.
  int Cost(std::span<const int> faces);
  // Applies an edit of the graph to a border, and forgets the geometry that it changes.
  void Edit(void (BorderGraph::*edit)(int), int border);

 private:
  Fitness FitnessOfGap(double gap) const;
  bool StraysFromGuide(int border, std::span<const Vec3> points) const;

  AssemblyOptions options_;
  const MeshGraph* mesh_;
  std::span<const Region> regions_;
  BorderGraph graph_;
  std::vector<std::shared_ptr<const Contact>> contacts_;
  std::vector<std::shared_ptr<const EmbeddedJunction>> junctions_;
  std::vector<std::shared_ptr<const EmbeddedBorder>> borders_;
  std::vector<std::shared_ptr<const EmbeddedFace>> faces_;
};

// In standard deviations of the noise: a gap that no scan could show, and the largest allowed.
inline constexpr double kTightGap = 0.3;
inline constexpr double kLargestGap = 3;

}  // namespace skerry::solid
