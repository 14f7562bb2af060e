// What the optimisers share: the problem that they solve, and the record of their births.
#pragma once

#include <cstdint>
#include <set>
#include <tuple>
#include <vector>

#include "core/evolve/population.h"
#include "core/evolve/rng.h"

namespace skerry {

using Genes = std::vector<double>;

struct Genotype {
  Genes genes;
  // Only an evolution strategy uses these: a step size for each gene, and the generations lived.
  std::vector<double> steps;
  int age = 0;

  auto Fields() { return std::tie(genes, steps, age); }
};

using Solution = Individual<Genotype>;
using Solutions = Population<Genotype>;

class Problem {  // Implementations are thread-safe.
 public:
  virtual ~Problem() = default;
  // Sets the objectives and the score from the genes. An infinite score marks a lethal genome.
  virtual void Evaluate(Solution& solution) const = 0;
};

class Variation {
 public:
  virtual ~Variation() = default;
  // Turns copies of two parents into two children.
  virtual void Breed(Genes& first, Genes& second, Rng& rng) const = 0;
};

// The account of one island's epoch.
struct Lineage {
  Origin now;
  int64_t evaluations = 0;  // A child that equals its parent counts, though it needs no work.
  std::set<Origin> foreign_parents;

  void NoteParent(const Solution& parent) {
    if (parent.origin.island != now.island) foreign_parents.insert(parent.origin);
  }
  // A new, evaluated solution.
  Solution Create(const Problem& problem, Genes genes) {
    Solution solution;
    solution.genome.genes = std::move(genes);
    solution.origin = now;
    problem.Evaluate(solution);
    ++evaluations;
    return solution;
  }
};

}  // namespace skerry
