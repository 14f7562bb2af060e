// Decides which of a file's columns are the coordinates.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/read.h"
#include "client/formats/readers/readers.h"

namespace skerry::reading {

struct Column {
  std::string name;  // Printable; empty if it has none.
  bool numeric = true;
};

// The columns that the names call x, y and perhaps z, or the like; none unless two are found.
std::vector<int> FindAxes(const std::vector<Column>& columns);

// Whether a column of this name holds the points' numbers: "Point ID", "No.", "index".
bool NamesPointNumbers(std::string_view name);

// The columns that `wanted` gives by name or number; else the axes; else the first `most` numeric
// ones. Notes the choice in `cloud`.
absl::StatusOr<std::vector<int>> ChooseColumns(const std::vector<Column>& columns,
                                               const std::vector<std::string>& wanted, size_t most,
                                               CloudFile& cloud);

// Finds the column of `--group`, and hides it in `columns` from the choice of coordinates. Returns
// -1 if there is no such option.
absl::StatusOr<int> ReserveGroupColumn(const Source& source, std::vector<Column>& columns);

// The labels travel as one more coordinate, so they count towards the limit.
absl::Status CheckRoomForGroup(const std::vector<int>& chosen);

// As ChooseColumns, followed by the column of `--group` if there is one.
absl::StatusOr<std::vector<int>> ChooseColumnsAndGroup(std::vector<Column> columns,
                                                       const Source& source, size_t most,
                                                       CloudFile& cloud);

// For a format whose columns are always x, y and perhaps z: names them, and applies `wanted`.
absl::StatusOr<CloudFile> WithFixedColumns(CloudFile cloud, const std::vector<std::string>& wanted);

}  // namespace skerry::reading
