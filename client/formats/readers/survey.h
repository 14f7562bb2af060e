// What surveyors' tables hold besides coordinates: point numbers, and headings between the rows.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/table_layout.h"
#include "client/formats/readers/table_sample.h"

namespace skerry::reading {

// Whether the column holds whole numbers that tell the rows apart: all different, or rising in
// runs. Some rows may have a name instead.
bool NumbersTheRows(std::span<const SampleRow> data, size_t column);

// The first numeric column, if it holds point numbers and no coordinate; else -1.
int FindPointNumbers(std::span<const SampleRow> data, const std::vector<Column>& columns);

// Whether a row that is no point is a heading or a note, and not a point that is damaged or the
// header of another table.
bool IsHeading(std::string_view line, const TableLayout& layout);

}  // namespace skerry::reading
