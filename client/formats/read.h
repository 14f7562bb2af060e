// Reads a point cloud from any of the formats in docs/input.md.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/points.h"

namespace skerry {

// A file's points, and how they were read. All text is valid UTF-8.
struct CloudFile {
  Points points;                     // At least one, all finite, in 2 to kMaxDimension dimensions.
  std::string format;                // For people: "PLY, binary".
  std::vector<std::string> columns;  // One for each coordinate: its name, or its number from 1.
  int64_t dropped_rows = 0;          // Those with a missing or NaN coordinate.
  std::vector<std::string> notices;  // Whole sentences. They include one about dropped rows.
  bool ordered = false;              // The format says that the rows follow one curve.
  bool closed = false;               // The format says that this curve is a loop.
  std::string unit;                  // As `--units` names it, where the file states one; or empty.
  // Where a column was asked for as the group: each point's value there. If the file is text, the
  // values are indices into `group_names`.
  std::vector<double> groups = {};
  std::vector<std::string> group_names = {};
  // The faces of a mesh of up to 300,000 vertices, as rows of `points`. None if any is faulty.
  std::vector<std::vector<int>> polygons = {};
};

// Reads the file at `path`, or standard input for "-". `columns` holds the items of `--columns`,
// names or numbers from 1; none means the default. `group` is the column of `--group`, if any. A
// file that is missing or wrong gives InvalidArgument, with a message that starts with its name.
absl::StatusOr<CloudFile> ReadCloud(const std::string& path,
                                    const std::vector<std::string>& columns = {},
                                    const std::string& group = "");

// As ReadCloud, for a file called `name` that holds `bytes`.
absl::StatusOr<CloudFile> ParseCloud(std::string_view name, std::string_view bytes,
                                     const std::vector<std::string>& columns = {},
                                     const std::string& group = "");

}  // namespace skerry
