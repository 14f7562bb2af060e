#pragma once

#include <string>

#include "core/job/result.h"

namespace skerry::cli {

// The recommended member's faces as a table, and what it is made of. Empty unless it has a solid.
std::string FormatFaces(const Result& result);

}  // namespace skerry::cli
