#pragma once

#include <span>

#include "core/curve/merge.h"

namespace skerry::curve_fit {

// Polishes the candidate on a larger sample, if the cloud has one, and measures it on every row but
// the sorted `outliers`.
Member FinishCandidate(const Settings& settings, const CloudView& cloud, const SearchPlan& plan,
                       Candidate candidate, std::span<const int> outliers);

}  // namespace skerry::curve_fit
