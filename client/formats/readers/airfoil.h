#pragma once

#include "absl/status/status.h"
#include "client/formats/read.h"

namespace skerry::reading {

// If the two columns of `cloud` are an airfoil in Selig's or Lednicer's layout, makes them one
// ordered outline from the tail over the upper side to the nose and back. Else changes nothing.
// Fails where Lednicer's counts claim more points than follow.
absl::Status RecogniseAirfoil(CloudFile& cloud);

}  // namespace skerry::reading
