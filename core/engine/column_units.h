// Sees whether the columns of a curve have different units, as a reading and its time do.
#pragma once

#include <optional>
#include <string>

#include "core/cloud/frame.h"
#include "core/job/settings.h"

namespace skerry::engine {

struct ColumnUnits {
  Frame frame;           // In which distances between the points make sense.
  std::string decision;  // For the summary.
};

// Nothing where distance in the file's own coordinates serves. `curve` holds the rows of one curve
// of `cloud`, or all of them. All coordinates must be finite.
std::optional<ColumnUnits> JudgeColumnUnits(const Settings& settings, const Points& cloud,
                                            const Points& curve);

}  // namespace skerry::engine
