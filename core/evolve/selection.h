// Pareto ranking and survival. Each row of `objectives` is one individual; all are minimised.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/evolve/rng.h"

namespace skerry {

bool Dominates(const double* a, const double* b, int objective_count);

// The rows of each front in turn, the non-dominated first; rows rise within a front.
std::vector<std::vector<int>> NonDominatedFronts(const Points& objectives);

// The best `count` rows, best first, by front and then crowding distance (Deb et al., 2002).
std::vector<int> SelectNsga2(const Points& objectives, int count);

// The best `count` rows, by front and then reference directions (Deb and Jain, 2014).
std::vector<int> SelectNsga3(const Points& objectives, int count, Rng& rng);

// NSGA-II for up to two objectives, NSGA-III from three.
std::vector<int> SelectSurvivors(const Points& objectives, int count, Rng& rng);

}  // namespace skerry
