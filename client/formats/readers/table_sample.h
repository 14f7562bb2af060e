// The first rows of a table of text, cut at the delimiter that suits them best.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/text/numbers.h"

namespace skerry::reading {

struct SampleRow {
  int64_t number = 0;
  std::string_view line;  // Without the mark, if it is a comment.
  bool comment = false;
  std::vector<std::string_view> fields;
  std::vector<Cell> cells;  // One for each field; none in a comment.
  size_t numbers = 0;
  size_t width = 0;  // Up to its last cell that is, or stands for, a number.

  Cell::Kind KindAt(size_t column) const {
    return column < cells.size() ? cells[column].kind : Cell::Kind::kMissing;
  }
};

struct TableSample {
  char delimiter = ',';
  std::vector<SampleRow> rows;  // None is blank.
  size_t usual_width = 0;       // Of the rows with two numbers or more; 0 if there are none.
};

absl::StatusOr<TableSample> SampleTable(std::string_view text);

}  // namespace skerry::reading
