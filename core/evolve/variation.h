#pragma once

#include <utility>

#include "core/evolve/problem.h"

namespace skerry {

struct RealVariationOptions {
  Genes low;  // The box in which the genes stay.
  Genes high;
  double crossover_chance = 1;
  double crossover_index = 15;  // The larger an index, the nearer children stay to their parents.
  double mutation_index = 20;
  double mutated_genes = 1;  // In each child, on average.
};

// Bounded simulated binary crossover (SBX), then bounded polynomial mutation. Deb, "Multi-Objective
// Optimization using Evolutionary Algorithms", 2001, section 4.2.
class RealVariation : public Variation {
 public:
  explicit RealVariation(RealVariationOptions options) : options_(std::move(options)) {}

  void Breed(Genes& first, Genes& second, Rng& rng) const override;

 private:
  void Cross(Genes& first, Genes& second, Rng& rng) const;
  void Mutate(Genes& genes, Rng& rng) const;

  RealVariationOptions options_;
};

}  // namespace skerry
