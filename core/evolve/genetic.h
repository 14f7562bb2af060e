// Genetic algorithms for one or more objectives. Each call advances an evaluated population of at
// least two, and keeps its size.
#pragma once

#include "core/evolve/problem.h"

namespace skerry {

enum class Niching {
  kCrowding,    // NSGA-II.
  kDirections,  // NSGA-III.
};

// Sorts the best `count` of the population by front and crowding distance, and drops the rest.
void KeepBest(Solutions& population, int count);

// Breeds as many children as there are parents, and keeps the better half of all. NSGA-II picks
// parents by tournaments of two, for which the population must be in KeepBest's order, as it is
// left; NSGA-III picks them at random.
void NsgaGeneration(const Problem& problem, const Variation& variation, Niching niching,
                    Solutions& population, Lineage& lineage, Rng& rng);

// Breeds one child of two random parents, and drops the member of the last front that adds the
// least hypervolume. Emmerich, Beume and Naujoks, "An EMO algorithm using the hypervolume measure
// as selection criterion", 2005.
void SmsEmoaStep(const Problem& problem, const Variation& variation, Solutions& population,
                 Lineage& lineage, Rng& rng);

}  // namespace skerry
