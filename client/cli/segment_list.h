#pragma once

#include <string>

#include "core/job/result.h"

namespace skerry::cli {

// The summary's table of the recommended member's lines, arcs and circles. Empty if it has none.
std::string FormatSegments(const Result& result);

}  // namespace skerry::cli
