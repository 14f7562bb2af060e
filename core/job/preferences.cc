#include "core/job/preferences.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/job/refusal.h"

namespace skerry {
namespace {

constexpr double kWidestRatio = 9;

// For each objective named, the length of the longest chain of preferences below it. Empty if the
// preferences hold a cycle, in which the chains grow for ever.
std::map<Objective, int> ChainLengths(const Settings& settings) {
  std::map<Objective, int> lengths;
  for (bool grew = true; grew;) {
    grew = false;
    for (const auto& [more, less] : settings.preferences) {
      const int length = lengths[less] + 1;
      if (length > lengths[more]) grew = true;
      lengths[more] = std::max(lengths[more], length);
      if (length > lengths.size()) return {};
    }
  }
  return lengths;
}

}  // namespace

absl::Status CheckPreferences(const Settings& settings) {
  if (!settings.preferences.empty() && ChainLengths(settings).empty()) {
    return Refusal("--prefer holds a cycle: an objective comes before itself. Drop one pair.");
  }
  if (settings.objectives.empty()) return absl::OkStatus();
  for (const auto& [objective, length] : ChainLengths(settings)) {
    if (!settings.Wants(objective)) {
      return Refusal("--prefer names %s, but the objectives are %s. Add it to --objectives.",
                     ObjectiveList({objective}), ObjectiveList(settings.objectives));
    }
  }
  if (!settings.weights.empty() && !RespectsPreferences(settings, settings.weights)) {
    return Refusal("--weights contradicts --prefer. The weights are those of %s, in that order.",
                   ObjectiveList(settings.objectives));
  }
  return absl::OkStatus();
}

bool RespectsPreferences(const Settings& settings, std::span<const double> weights) {
  std::map<Objective, double> weight_of;
  for (size_t k = 0; k < std::min(weights.size(), settings.objectives.size()); ++k) {
    weight_of[settings.objectives[k]] = weights[k];
  }
  return std::all_of(settings.preferences.begin(), settings.preferences.end(),
                     [&](auto pair) { return weight_of[pair.first] > weight_of[pair.second]; });
}

std::vector<Weighting> CandidateWeightings(const Settings& settings, int levels) {
  for (const auto& [objective, length] : ChainLengths(settings)) {
    levels = std::max(levels, length + 1);
  }
  const int count = static_cast<int>(settings.objectives.size());
  std::vector<Weighting> weightings;
  Weighting weights(count);
  for (int code = 0, codes = static_cast<int>(std::pow(levels, count)); code < codes; ++code) {
    bool has_lowest = false;  // Without the lowest level, it is a multiple of another weighting.
    double sum = 0;
    for (int k = count - 1, digits = code; k >= 0; --k, digits /= levels) {
      has_lowest |= digits % levels == 0;
      sum += weights[k] = std::pow(kWidestRatio, (digits % levels) / (levels - 1.0));
    }
    if (has_lowest && RespectsPreferences(settings, weights)) {
      for (double& weight : weights) weight /= sum;
      weightings.push_back(weights);
    }
  }
  return weightings;
}

}  // namespace skerry
