#include "client/formats/readers/table_layout.h"

#include <algorithm>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/height_grid.h"
#include "client/formats/readers/survey.h"
#include "client/formats/readers/table_rows.h"
#include "client/formats/text/encoding.h"
#include "core/base/status_macros.h"

namespace skerry::reading {
namespace {

using SampleRows = std::span<const SampleRow>;

// A column is numeric if a fair share of its filled cells are, so that a bad cell is reported.
std::vector<Column> TypeColumns(SampleRows rows, size_t least_width) {
  std::vector<int> numbers;
  std::vector<int> texts;
  for (const SampleRow& row : rows) {
    if (row.numbers < 2 || row.cells.size() < least_width) continue;
    numbers.resize(std::max(numbers.size(), row.cells.size()));
    texts.resize(numbers.size());
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (row.cells[i].kind == Cell::Kind::kMissing) continue;
      ++(row.cells[i].kind == Cell::Kind::kText ? texts : numbers)[i];
    }
  }
  std::vector<Column> columns(numbers.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    columns[i].numeric = numbers[i] > 0 && 2 * numbers[i] >= texts[i];
  }
  return columns;
}

// Whether the row holds only what the columns should, and enough of it to be no title.
bool FitsColumns(const SampleRow& row, const std::vector<Column>& columns,
                 const TableSample& sample) {
  if (row.width == 0 || (row.cells.size() < sample.usual_width && row.numbers < 2)) return false;
  for (size_t i = 0; i < std::min(columns.size(), sample.usual_width); ++i) {
    if (columns[i].numeric && row.KindAt(i) == Cell::Kind::kText) return false;
  }
  return true;
}

// Whether a row just above the good ones is a bad one, to be reported and not skipped as a title.
bool IsFaultyData(const SampleRow& row, const TableSample& sample, bool below_header) {
  const size_t usual_width = sample.usual_width;
  if (row.numbers == 0) return false;
  if (below_header) return true;
  if (row.cells.size() < usual_width || 2 * row.numbers < usual_width) return false;
  if (sample.delimiter != kBlanks && std::ranges::any_of(row.fields[0], absl::ascii_isdigit))
    return true;
  return row.numbers > 1 || !absl::ascii_isalpha(Trimmed(row.line)[0]);
}

// pandas writes ",0,1,2" above an array that has no names.
bool NumbersTheColumns(const SampleRow& row) {
  for (size_t i = 1; i < row.fields.size(); ++i) {
    if (row.fields[i] != std::to_string(i - 1)) return false;
  }
  return row.fields.size() > 2 && row.fields[0].empty();
}

// The row's fields as names. In "x (mm) y (mm)", a unit belongs to the name before it.
std::vector<Column> HeaderNames(const SampleRow& row, char delimiter) {
  std::vector<std::string_view> fields = row.fields;
  for (const char other : {',', ';', kBlanks}) {
    if (fields.size() == 1) SplitFields(row.line, delimiter = other, fields);
  }
  std::vector<Column> names;
  for (std::string_view field : fields) {
    if (delimiter == kBlanks && field.ends_with(',')) field.remove_suffix(1);
    const bool unit = field.starts_with('(') || field.starts_with('[');
    if (delimiter == kBlanks && unit && !names.empty()) {
      names.back().name += " " + Printable(field);
    } else if (!names.empty() || !row.comment ||
               !field.ends_with(':')) {  // As in "# Columns: x y".
      names.push_back({Printable(field)});
    }
  }
  return names;
}

struct TableHeader {
  const SampleRow* row = nullptr;
  std::vector<Column> names;
  bool names_axes = false;
};

// The last row that names x and y; else the last that has a name for every column and is no row of
// units. A comment is a header only if its names are exactly enough.
TableHeader FindHeader(SampleRows above, const TableSample& sample, size_t width) {
  TableHeader plain;
  for (auto row = above.rbegin(); row != above.rend(); ++row) {
    if (row->numbers > 0 && row->numbers + 1 >= row->cells.size() && !NumbersTheColumns(*row))
      continue;
    TableHeader header{&*row, HeaderNames(*row, sample.delimiter)};
    const bool fits = header.names.size() >= sample.usual_width && header.names.size() <= width;
    const std::vector<int> axes = FindAxes(header.names);
    const bool prose = sample.delimiter == kBlanks ? row->comment || header.names.size() > width + 2
                                                   : row->comment || row->fields.size() == 1;
    header.names_axes = !axes.empty() && (fits || !prose);
    if (header.names_axes) return header;
    const bool units =
        row->line.find_first_of("([") < 2 || std::ranges::count(row->fields, "mm") > 0;
    const bool usable =
        fits || (sample.delimiter != kBlanks && !prose && header.names.size() > width);
    if (usable && !units && (row->numbers < 2 || NumbersTheColumns(*row)) && plain.row == nullptr &&
        (!row->comment || row == above.rbegin())) {
      plain = std::move(header);
    }
  }
  return plain;
}

// Whether the column runs 0, 1, 2, ... or 1, 2, 3, ... in whole numbers.
bool CountsRows(SampleRows data, size_t column) {
  int64_t next = -1;
  for (const SampleRow& row : data) {
    if (row.cells.size() <= column) continue;
    const int64_t value = ParseCount(row.fields[column]).value_or(-1);
    if (next < 0 ? value < 0 || value > 1 : value != next) return false;
    next = value + 1;
  }
  return next > 3;
}

absl::Status NameColumns(TableHeader header, const TableSample& sample, SampleRows data,
                         const Source& source, std::vector<Column>& columns) {
  std::vector<Column>& names = header.names;
  // R gives the rows' names no heading.
  if (names.size() + 1 == columns.size() && (!columns[0].numeric || CountsRows(data, 0))) {
    names.insert(names.begin(), Column());
  }
  const bool by_number = !source.columns.empty() && ParseCount(source.columns[0]);
  if (!by_number && sample.delimiter == ',' && names.size() < sample.usual_width) {
    return BadRow(
        header.row->number,
        "the header has %d names, but the rows have %d numbers. If commas are also decimal "
        "marks, save the file with semicolons; else choose with --columns, by number.",
        names.size(), sample.usual_width);
  }
  const std::vector<int> axes = FindAxes(names);
  const auto is_blind = [&](size_t axis) {
    return axis >= columns.size() || !columns[axis].numeric;
  };
  if (sample.delimiter == kBlanks && std::ranges::any_of(axes, is_blind)) {
    if (by_number) return absl::OkStatus();
    return BadRow(header.row->number,
                  "the header's %d words do not line up with the %d columns. Choose the "
                  "coordinates with --columns, by number.",
                  names.size(), columns.size());
  }
  columns.resize(std::max(columns.size(), names.size()), {"", false});
  for (size_t i = 0; i < names.size(); ++i) columns[i].name = std::move(names[i].name);
  if (columns[0].name.empty() && columns.size() > 2) columns[0].numeric = false;  // Row labels.
  return absl::OkStatus();
}

// Any number that can be read only one way settles the mark for those like "1,234".
absl::StatusOr<DecimalMark> FindTableMark(SampleRows data, const TableLayout& layout,
                                          std::vector<std::string>& notices) {
  int lead_of_points = 0;
  bool doubtful_point = false;
  std::string_view doubtful_comma;
  for (const SampleRow& row : data) {
    for (const size_t column : layout.chosen) {
      if (row.KindAt(column) != Cell::Kind::kNumber) continue;
      const Cell& cell = row.cells[column];
      if (cell.mark == DecimalMark::kUnknown) continue;
      const bool point = cell.mark == DecimalMark::kPoint;
      if (!cell.ambiguous) lead_of_points += point ? 1 : -1;
      if (cell.ambiguous && point) doubtful_point = true;
      if (cell.ambiguous && !point) doubtful_comma = row.fields[column];
    }
  }
  if (lead_of_points != 0) return lead_of_points > 0 ? DecimalMark::kPoint : DecimalMark::kComma;
  if (doubtful_comma.empty()) return doubtful_point ? DecimalMark::kPoint : DecimalMark::kUnknown;
  if (doubtful_point || layout.delimiter == ',') {
    return BadFile(
        "the comma in %s may be a decimal mark or may group thousands. Save the file again with "
        "no thousands separators, or with decimal points.",
        Quoted(doubtful_comma));
  }
  if (layout.delimiter != ';') {
    notices.push_back(absl::StrFormat(
        "The comma in %s is taken as a decimal mark. If it groups thousands, remove it.",
        Quoted(doubtful_comma)));
  }
  return DecimalMark::kComma;
}

void NoteDoubts(SampleRows above, SampleRows data, const TableLayout& layout,
                const std::vector<Column>& columns, std::vector<std::string>& notices) {
  if (!above.empty() && above.back().numbers > 0 && above.back().cells.size() > 1 &&
      layout.header.empty()) {
    notices.push_back(absl::StrFormat("Row %d, %s, is taken as a title.", above.back().number,
                                      Quoted(above.back().line)));
  }
  if (layout.header.empty() && layout.chosen.size() > 3) {
    notices.push_back(absl::StrFormat(
        "All %d columns of numbers are taken as coordinates. For the first three, "
        "use --columns 1,2,3%s.",
        layout.chosen.size(),
        layout.chosen.size() > 4 ? "; for a grid of heights, --columns column,row,height" : ""));
  }
  if (layout.named_axes || std::ranges::count(columns, true, &Column::numeric) < 3) return;
  const bool next_has_fractions = std::ranges::any_of(data, [&](const SampleRow& row) {
    const size_t next = layout.chosen[1];
    return next < row.cells.size() && row.cells[next].mark != DecimalMark::kUnknown;
  });
  if (CountsRows(data, layout.chosen[0]) ||
      (next_has_fractions && NumbersTheRows(data, layout.chosen[0]))) {
    notices.push_back(absl::StrFormat(
        "Column %d counts the rows, yet is taken as a coordinate. To leave it out, use --columns.",
        layout.chosen[0] + 1));
  }
}

// Chooses the coordinates of a table that names none, after the point numbers in column `numbers`.
absl::Status ChooseAfterNumbers(int numbers, std::vector<Column> columns, size_t most,
                                TableLayout& layout, CloudFile& cloud) {
  columns[numbers].numeric = false;
  const bool named = !columns[numbers].name.empty();
  SKERRY_ASSIGN_OR_RETURN(layout.chosen, ChooseColumns(columns, {}, named ? most : 3, cloud));
  std::vector<int> swapped = layout.chosen;
  std::swap(swapped[0], swapped[1]);
  for (int& column : swapped) ++column;
  cloud.notices.push_back(absl::StrFormat(
      "Column %d is taken as the points' numbers, and left out.%s", numbers + 1,
      named ? ""
            : absl::StrFormat(" If northing comes before easting, give --columns %s, or the shape "
                              "is mirrored.",
                              absl::StrJoin(swapped, ","))));
  // A description may be empty, or hold any numbers.
  const size_t next = layout.chosen.back() + 1;
  if (next < columns.size() && !columns[next].numeric) {
    layout.usual_width = next;
    layout.width = std::max(layout.width, columns.size());
  }
  return absl::OkStatus();
}

absl::Status ChooseCoordinates(SampleRows data, const std::vector<Column>& columns,
                               const Source& source, TableLayout& layout, CloudFile& cloud) {
  const size_t most = IsScannerText(source.extension) ? 3 : SIZE_MAX;
  if (source.columns.empty() && !layout.named_axes) {
    if (const int numbers = FindPointNumbers(data, columns); numbers >= 0) {
      return ChooseAfterNumbers(numbers, columns, most, layout, cloud);
    }
  }
  SKERRY_ASSIGN_OR_RETURN(layout.chosen, ChooseColumns(columns, source.columns, most, cloud));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TableLayout> DetectLayout(const Source& source, const TableSample& sample,
                                         CloudFile& cloud) {
  const SampleRows rows = sample.rows;
  if (sample.usual_width == 0) {
    return BadFile(
        "no points: no row has two numbers. Write one point on each line, with commas, semicolons, "
        "tabs or spaces between its coordinates.");
  }
  std::vector<Column> columns = TypeColumns(rows, sample.usual_width);
  auto first = std::ranges::find_if(rows, [&](const SampleRow& row) {
    return FitsColumns(row, columns, sample) && !(&row == &rows[0] && NumbersTheColumns(row));
  });
  if (first == rows.end()) first = std::ranges::find(rows, sample.usual_width, &SampleRow::width);
  const TableHeader header = FindHeader({rows.begin(), first}, sample, columns.size());
  const bool below_header = header.names_axes && !header.row->comment;
  while (first != rows.begin() && &first[-1] != header.row &&
         IsFaultyData(first[-1], sample, below_header && first[-1].cells.size() > 1)) {
    --first;
  }
  const SampleRows data(first, rows.end());

  TableLayout layout;
  layout.delimiter = sample.delimiter;
  layout.first_row = first->number;
  layout.named_axes = header.names_axes;
  layout.width = layout.usual_width = sample.usual_width;
  layout.row_bytes = (data.back().line.end() - data.front().line.begin()) / data.size() + 1;
  if (header.row != nullptr) {
    layout.header = Trimmed(header.row->line);
    layout.width = std::max(layout.width, header.names.size());
    SKERRY_RETURN_IF_ERROR(NameColumns(header, sample, data, source, columns));
  }
  for (size_t i = layout.width; i < columns.size(); ++i) columns[i].numeric = false;
  SKERRY_ASSIGN_OR_RETURN(layout.group, ReserveGroupColumn(source, columns));
  SKERRY_RETURN_IF_ERROR(ChooseCoordinates(data, columns, source, layout, cloud));
  if (layout.group >= 0) SKERRY_RETURN_IF_ERROR(CheckRoomForGroup(layout.chosen));
  for (const SampleRow& row : SampleRows(rows.begin(), first)) {
    if (&row != header.row) layout.titles.push_back(Trimmed(row.line));
  }
  layout.named_rows = !columns[0].numeric;
  for (const int column : layout.chosen) {
    const std::string& name = columns[column].name;
    layout.labels.push_back(name.empty() ? absl::StrFormat("column %d", column + 1) : name);
  }
  SKERRY_ASSIGN_OR_RETURN(layout.mark, FindTableMark(data, layout, cloud.notices));
  if (source.columns.empty())
    NoteDoubts({rows.begin(), first}, data, layout, columns, cloud.notices);
  return layout;
}

}  // namespace skerry::reading
