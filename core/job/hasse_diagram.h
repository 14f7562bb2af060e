#pragma once

#include <string>

#include "core/job/result.h"

namespace skerry {

// Graphviz DOT text: the Hasse diagram of a job's candidate weightings under the componentwise
// order. Weightings of equal sum are never comparable, so each is scaled to a least weight of 1.
// A node names the member that its weighting leads to.
std::string HasseDiagram(const Result& result);

}  // namespace skerry
