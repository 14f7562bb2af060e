#pragma once

#include <string>

#include "client/formats/read.h"
#include "core/job/settings.h"

namespace skerry::cli {

// If the file is a coarse mesh and the settings ask for a solid or shell, puts points from its
// faces in place of its vertices. So it does for a closed one where they leave the shape open and
// allow a solid, which they then ask for. Returns what it did, as a decision's text; or "".
std::string SampleCoarseMesh(CloudFile& file, Settings& settings);

}  // namespace skerry::cli
