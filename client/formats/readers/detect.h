// Tells the formats apart: by their first bytes where they have a signature, else by extension.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "client/formats/readers/readers.h"

namespace skerry::reading {

// Whether a file that starts with `head` can only be text with one point a line.
bool MustHaveShortLines(std::string_view head, std::string_view extension);

// Decodes the source if it is text, and hands it to its format's reader.
absl::StatusOr<CloudFile> ReadAnyFormat(Source source);

}  // namespace skerry::reading
