// A table whose cells are heights over a regular grid, and not one point a row.
#pragma once

#include <optional>

#include "client/formats/readers/readers.h"
#include "client/formats/readers/table_sample.h"

namespace skerry::reading {

// The grid's points, if `--columns` asks for them or the file shows that it is a grid; a refusal,
// if it may be one; and nothing, if it is a table of points.
std::optional<absl::StatusOr<CloudFile>> ReadIfHeightGrid(const Source& source,
                                                          const TableSample& sample);

// Whether the format's rows go on with intensity, colour or normals after the coordinates.
bool IsScannerText(std::string_view extension);

}  // namespace skerry::reading
