#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/formats/read.h"
#include "client/formats/readers/table_sample.h"

namespace skerry::reading {

// If the two columns of `cloud` are an airfoil in Selig's or Lednicer's layout, makes them one
// ordered outline from the tail over the upper side to the nose and back. Else changes nothing.
// Fails where Lednicer's counts claim more points than follow.
absl::Status RecogniseAirfoil(CloudFile& cloud);

struct TidiedAirfoil {
  std::string text;  // With as many lines as the file, up to its last point.
  std::vector<std::string> notices;
  bool several = false;  // Rows of 999 part it into elements, such as a wing and its flap.
};

// A small table of two columns without what airfoil programs add to one: a line of domain limits
// above it, rows of 999 within it, ordinates in brackets, and notes below it. Nothing if it has
// none of these.
std::optional<TidiedAirfoil> TidyAirfoil(std::string_view text, const TableSample& sample);

}  // namespace skerry::reading
