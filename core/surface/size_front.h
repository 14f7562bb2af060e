// A population of surfaces seen as a trade of error against size. Its first individual has the
// best score.
#pragma once

#include <optional>

#include "core/job/settings.h"
#include "core/surface/fitness.h"

namespace skerry {

// Whether the job's front is of one error against the net's size, and nothing else.
bool TradesOnlySize(const Settings& settings);

// The logarithm of the error that such a job trades.
double LogError(const Settings& settings, const SurfaceIndividual& individual);

// Whether an individual fits so much worse than the best that no user would want it.
bool IsTooRough(const Settings& settings, const SurfaceIndividual& individual,
                const SurfaceIndividual& best);

// Leaves the best few and those that no other dominates, from the largest that is too rough up to
// about twice the size of the best.
void TrimToSizeFront(const Settings& settings, Population<SurfaceGenome>& population);

// The size that lies `share` of the way, on a log scale, from the smallest that is worth a search
// to a little past the best's.
double SizeAlongFront(const Settings& settings, const Population<SurfaceGenome>& population,
                      double share);

// The row of least error among those of at most `size` control points.
std::optional<int> BestWithin(const Settings& settings, const Population<SurfaceGenome>& population,
                              double size);

// The row of least error among the smallest of more than `size` control points.
std::optional<int> NextAbove(const Settings& settings, const Population<SurfaceGenome>& population,
                             double size);

}  // namespace skerry
