#include "core/job/preferences.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_format.h"
#include "core/job/front.h"
#include "core/job/refusal.h"

namespace skerry {
namespace {

using Weighting = std::vector<double>;

constexpr double kWidestRatio = 9;
constexpr double kSameWeight = 1e-9;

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

Weighting Divided(Weighting weights, double divisor) {
  for (double& weight : weights) weight /= divisor;
  return weights;
}

Weighting ScaledToLeast(const Weighting& weights) {
  double least = INFINITY;
  for (const double weight : weights) least = weight > 0 ? std::min(least, weight) : least;
  return Divided(weights, least);
}

bool AtMost(const Weighting& a, const Weighting& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) { return x <= y + kSameWeight; });
}

bool Below(const Weighting& a, const Weighting& b) { return AtMost(a, b) && !AtMost(b, a); }

// The member that was optimised for `weights`, or else the one that they would recommend.
int MemberFor(const Result& result, const Weighting& weights) {
  for (int index = 0; index < result.front.size(); ++index) {
    const Weighting own = ScaledToLeast(result.front[index].weights);
    if (AtMost(own, weights) && AtMost(weights, own)) return index;
  }
  return PickByWeights(result.settings, result.front, weights);
}

std::string DotNode(const Result& result, int node, const Weighting& weights) {
  std::string label;
  for (const double weight : weights) {
    absl::StrAppendFormat(&label, "%s%.3g", label.empty() ? "" : ", ", weight);
  }
  const int member = MemberFor(result, weights);
  return absl::StrFormat("  w%d [label=\"(%s)\\nmember %d\"%s];\n", node, label, member,
                         member == result.recommended ? ", style=\"rounded,bold\"" : "");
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
      weightings.push_back(Divided(weights, sum));
    }
  }
  return weightings;
}

std::string HasseDiagram(const Result& result) {
  const Settings& settings = result.settings;
  std::vector<Weighting> nodes = {settings.weights};
  if (settings.weights.empty()) {
    nodes = CandidateWeightings(settings, settings.objectives.size() <= 4 ? 3 : 2);
  }
  std::string dot = absl::StrFormat(
      "digraph weightings {\n  label=\"Weights of %s\";\n  rankdir=BT;\n"
      "  node [shape=box, style=rounded];\n  edge [arrowhead=none];\n",
      ObjectiveList(settings.objectives));
  for (int node = 0; node < nodes.size(); ++node) {
    nodes[node] = ScaledToLeast(nodes[node]);
    dot += DotNode(result, node, nodes[node]);
  }
  for (int low = 0; low < nodes.size(); ++low) {
    for (int high = 0; high < nodes.size(); ++high) {
      const auto between = [&](const Weighting& middle) {
        return Below(nodes[low], middle) && Below(middle, nodes[high]);
      };
      if (Below(nodes[low], nodes[high]) && std::none_of(nodes.begin(), nodes.end(), between)) {
        absl::StrAppendFormat(&dot, "  w%d -> w%d;\n", low, high);
      }
    }
  }
  return dot + "}\n";
}

}  // namespace skerry
