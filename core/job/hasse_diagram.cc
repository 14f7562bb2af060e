#include "core/job/hasse_diagram.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/job/front.h"
#include "core/job/preferences.h"

namespace skerry {
namespace {

constexpr double kSameWeight = 1e-9;

Weighting ScaledToLeast(Weighting weights) {
  double least = INFINITY;
  for (const double weight : weights) least = weight > 0 ? std::min(least, weight) : least;
  for (double& weight : weights) weight /= least;
  return weights;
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
