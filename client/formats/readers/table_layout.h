// Works out from its first rows how a table of text is laid out.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/table_sample.h"
#include "client/formats/text/numbers.h"

namespace skerry::reading {

struct TableLayout {
  char delimiter = ',';
  DecimalMark mark = DecimalMark::kUnknown;
  int64_t first_row = 1;                 // The line where the data starts.
  std::string_view header;               // That line, trimmed; or empty.
  std::vector<std::string_view> titles;  // The other lines above the data, trimmed.
  bool named_rows = false;               // The first column holds text.
  bool named_axes = false;               // The header says which columns are x and y.
  std::vector<int> chosen;               // The coordinates' columns.
  int group = -1;                        // The column of `--group`, if any.
  std::vector<std::string> labels;       // What a message calls each of them.
  size_t width = 0;                      // No number is expected in this column or beyond.
  size_t usual_width = 0;  // Most rows have their last number in the column before this.
  size_t row_bytes = 1;    // The mean length of a row.
};

// Notes the columns and any doubts in `cloud`.
absl::StatusOr<TableLayout> DetectLayout(const Source& source, const TableSample& sample,
                                         CloudFile& cloud);

}  // namespace skerry::reading
