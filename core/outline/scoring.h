// Fits a chain of a given structure to a track, and says how well it explains it.
#pragma once

#include <cmath>

#include "core/outline/chain.h"
#include "core/outline/track.h"

namespace skerry::outline {

// A parameter must lower the sum of squares by this many variances. Noise does so about once in
// 2,000 tries.
inline constexpr double kParameterPrice = 12;

struct Criterion {
  double noise = 0;       // The points' standard deviation.
  double scale = 0;       // Deviations of this size are treated as noise. Larger gives fewer links.
  double cap = INFINITY;  // No point may be farther.

  double price() const { return kParameterPrice * scale * scale; }
};

struct Assessment {
  double misfit = INFINITY;  // The sum of squared distances.
  double worst = INFINITY;
  // The misfit, plus the price of the parameters and of any part that the points do not bear out.
  // Infinite for a chain that has degenerated.
  double score = INFINITY;
};

// Whether the join at vertex i is nearly tangent, but not quite.
bool IsKink(const Chain& chain, int i);

// Gives each point to its nearest link and adjusts the chain, in turns. It gives up early on a
// chain that is far from beating `rival`.
Assessment FitChain(const Track& track, const Criterion& criterion, Chain& chain,
                    double rival = INFINITY);

// Gives each point to the nearest link within `reach` links of its present one, and updates the
// moments.
Assessment AssignPoints(const Track& track, const Criterion& criterion, int reach, Chain& chain);

}  // namespace skerry::outline
