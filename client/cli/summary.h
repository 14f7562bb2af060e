#pragma once

#include <string>
#include <vector>

#include "core/job/result.h"

namespace skerry::cli {

// What was read from the file called `name` and what was decided, then the front as a table.
std::string FormatSummary(const Result& result, const std::string& name,
                          const std::vector<std::string>& columns);

}  // namespace skerry::cli
