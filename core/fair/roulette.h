// Lin's genetic algorithm for one run of points.
#pragma once

#include <cstdint>
#include <optional>

#include "core/base/points.h"
#include "core/evolve/rng.h"

namespace skerry::fairing {

struct RouletteOptions {
  double alpha = 0;  // The weight of the energy; that of the deviation is 1.
  double noise = 0;  // The scale of the random moves.
  int population = 100;
  int generations = 1;
  double crossover = 0.8;  // For each pair of parents.
  double mutation = 0.05;  // For each point.
  std::optional<double> tolerance;
  bool fix_first = false;
  bool fix_last = false;
};

struct RouletteSummary {
  Points best;
  int64_t evaluations = 0;
};

// Minimises alpha times the discrete energy plus the squared deviation from `run`. Stops before
// the last generation if the cost has stalled.
RouletteSummary FairByRoulette(const RouletteOptions& options, const Points& run, Rng& rng);

}  // namespace skerry::fairing
