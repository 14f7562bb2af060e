// Preferences among the objectives as a partial order, and the weightings that respect it.
#pragma once

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/job/settings.h"

namespace skerry {

using Weighting = std::vector<double>;  // A weight for each of the objectives.

// Refuses a cycle; and, once the objectives are known, a preference that names another objective
// or that the weights contradict.
absl::Status CheckPreferences(const Settings& settings);

// Whether each preferred objective weighs more than those it is preferred to.
bool RespectsPreferences(const Settings& settings, std::span<const double> weights);

// The weightings of the objectives that respect the preferences, each summing to 1. Their ratios
// take `levels` >= 2 even steps of a log scale from 1 to 9, or more if a chain of preferences is
// longer. Never empty for valid settings.
std::vector<Weighting> CandidateWeightings(const Settings& settings, int levels = 3);

}  // namespace skerry
