// One island's share of the search.
#pragma once

#include <tuple>
#include <vector>

#include "core/curve/plan.h"
#include "core/evolve/population.h"
#include "core/job/method.h"

namespace skerry::curve_fit {

// Its objectives are the logarithms of the job's.
using Specimen = Individual<Genome>;

struct IslandState {
  Population<Genome> population;  // By rising score.
  int idle_epochs = 0;

  auto Fields() { return std::tie(population, idle_epochs); }
};

// The sizes that the front is to have, rising, about the size that would be recommended. Most come
// from one fixed ladder, so that islands work on the same ones.
std::vector<int> FrontSizes(const Settings& settings, const Problem& problem, int best);

// Whether some objective needs fits with a penalty, or both kinds of error.
bool VariesStyle(const Settings& settings);

absl::StatusOr<EpochOutput> EvolveIsland(const Settings& settings, const SearchPlan& plan,
                                         const EpochInput& input);

}  // namespace skerry::curve_fit
