// The last check of a finished curve or surface against its points, whatever method made it.
#pragma once

#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "core/cloud/frame.h"
#include "core/job/result.h"

namespace skerry {

struct Diagnosis {
  std::vector<std::string> warnings;  // Whole sentences, each with the likely way out.
  bool self_intersects = false;       // The face crosses itself, or lies over itself.

  auto Fields() { return std::tie(warnings, self_intersects); }
};

// The rows on which members are checked: a few thousand, which take in the sparse parts of the
// cloud, and none of the sorted `outliers`. The points named do not depend on the order of the
// rows.
std::vector<int> DiagnosticRows(const CloudView& cloud, std::span<const int> outliers);

// `member` is in the cloud's normalised frame, and `rows` are DiagnosticRows. A member that is not
// one curve or one surface gets no warning.
Diagnosis Diagnose(const Settings& settings, const CloudView& cloud, const Member& member,
                   std::span<const int> rows, std::span<const int> outliers);

}  // namespace skerry
