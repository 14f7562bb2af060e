// One island's share of the search.
#pragma once

#include "core/curve/plan.h"
#include "core/evolve/population.h"
#include "core/job/method.h"

namespace skerry::curve_fit {

// Its objectives are the logarithms of the job's.
using Specimen = Individual<Genome>;

absl::StatusOr<EpochOutput> EvolveIsland(const Settings& settings, const SearchPlan& plan,
                                         const EpochInput& input);

}  // namespace skerry::curve_fit
