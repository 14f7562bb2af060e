// The self-adaptive evolution strategy, with a step size for each gene. Schwefel, "Evolution and
// Optimum Seeking", 1995.
#pragma once

#include "core/evolve/problem.h"

namespace skerry {

struct StrategyOptions {
  int parents = 15;     // mu.
  int offspring = 100;  // lambda.
  // The generations for which a solution may be a parent: 1 is the (mu, lambda) strategy, 0 (no
  // limit) is (mu + lambda), and any other is (mu + lambda) with ageing.
  int lifespan = 1;
  double common_rate = 0.2;  // tau_0: deviation of the log of the factor on all of a child's steps.
  double own_rate = 0.1;     // tau_i: the same for each step's own factor.
};

// One generation, which minimises the score and leaves the population sorted by it. Every solution
// needs its steps. Each child is the mean of two random parents, mutated. Lethal children never
// survive; if none other is left, the parents stay and halve their steps.
void StrategyGeneration(const Problem& problem, const StrategyOptions& options,
                        Solutions& population, Lineage& lineage, Rng& rng);

}  // namespace skerry
