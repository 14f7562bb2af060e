// One function for each format. A cloud that they return may still be empty.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/read.h"

namespace skerry::reading {

struct Source {
  std::string_view bytes;  // Not compressed. For a format that is always text, also decoded.
  std::string extension;   // Lower case, without the dot.
  std::vector<std::string> columns;  // From `--columns`.
  // From `--group`. A reader that heeds it gives the points its values as one more coordinate, the
  // last, which CloudFile::columns does not list.
  std::string group = {};
};

absl::StatusOr<CloudFile> ReadDxf(const Source& source);
absl::StatusOr<CloudFile> ReadGpx(const Source& source);
absl::StatusOr<CloudFile> ReadLas(const Source& source);
absl::StatusOr<CloudFile> ReadNpy(const Source& source);
absl::StatusOr<CloudFile> ReadObj(const Source& source);
absl::StatusOr<CloudFile> ReadOff(const Source& source);
absl::StatusOr<CloudFile> ReadPcd(const Source& source);
absl::StatusOr<CloudFile> ReadPly(const Source& source);
absl::StatusOr<CloudFile> ReadPtx(const Source& source);
absl::StatusOr<CloudFile> ReadStl(const Source& source);
// Delimited text, PTS and airfoil files among it.
absl::StatusOr<CloudFile> ReadTable(const Source& source);

// Whether the size is exactly what the triangle count of a binary STL file implies.
bool IsBinaryStl(std::string_view bytes);

}  // namespace skerry::reading
