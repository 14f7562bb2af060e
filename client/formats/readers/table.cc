// Reads the rows of a table of text. Plain rows take a fast path; any other is cut into cells.
#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "client/formats/readers/airfoil.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/group_labels.h"
#include "client/formats/readers/height_grid.h"
#include "client/formats/readers/point_sink.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/survey.h"
#include "client/formats/readers/table_layout.h"
#include "client/formats/readers/table_rows.h"
#include "client/formats/text/encoding.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

class RowParser {
 public:
  // With `lenient`, rows that are cut at blanks may differ in width.
  RowParser(const TableLayout& layout, bool lenient)
      : layout_(layout),
        lenient_(lenient && layout.delimiter == kBlanks),
        point_mark_(layout.mark == DecimalMark::kComma && layout.delimiter != ',' ? ',' : '.'),
        slots_(std::max<size_t>(layout.usual_width, std::ranges::max(layout.chosen) + 1), -1) {
    for (size_t k = 0; k < layout.chosen.size(); ++k) slots_[layout.chosen[k]] = k;
  }

  // Reads a row of the usual width whose coordinates are finite and in C's notation, or declines.
  bool ParsePlain(std::string_view line, double* point) const {
    const char* const end = line.end();
    const char* at = SkipPadding(line.begin(), end);
    if (at == end || (slots_[0] < 0 && CommentMark({at, end}) > 0)) return false;
    for (size_t column = 0; column < slots_.size(); ++column) {
      const int slot = slots_[column];
      const char* after = slot < 0 ? SkipField(at, end) : ScanCoordinate(at, end, point[slot]);
      if (after == nullptr) return false;
      at = SkipPadding(after, end);
      if (at == end) return column + 1 == slots_.size();
      if (layout_.delimiter == kBlanks ? at == after : *at != layout_.delimiter) return false;
      if (layout_.delimiter != kBlanks) at = SkipPadding(at + 1, end);
    }
    return at == end || IsPlainTail({at, end});
  }

  // Reads any row; a missing coordinate is NaN. False for a row that holds no data.
  absl::StatusOr<bool> Parse(std::string_view line, int64_t row, double* point) {
    const std::string_view trimmed = Trimmed(line);
    if (CommentMark(trimmed) > 0 || trimmed == layout_.header) return false;
    SplitFields(line, layout_.delimiter, fields_);
    if (fields_.empty()) return false;
    const size_t delimiters = std::ranges::count(line, layout_.delimiter);
    for (size_t k = 0; k < layout_.chosen.size(); ++k) {
      const size_t column = layout_.chosen[k];
      if (column < fields_.size()) {
        SKERRY_ASSIGN_OR_RETURN(point[k], Coordinate(fields_[column], row, layout_.labels[k]));
      } else if (layout_.delimiter != kBlanks && column <= delimiters) {
        point[k] = NAN;
      } else {
        return NotANumber(row, layout_.labels[k], "");
      }
    }
    SKERRY_RETURN_IF_ERROR(CheckWidth(row));
    return true;
  }

  // Of the row that Parse has last read; empty past its end.
  std::string_view Field(size_t column) const {
    return column < fields_.size() ? fields_[column] : std::string_view();
  }

 private:
  const char* SkipPadding(const char* at, const char* end) const {
    while (at != end && IsBlank(*at) && (*at != layout_.delimiter || *at == kBlanks)) ++at;
    return at;
  }

  // This and the next return the end of the field that starts at `at`, or null if it is not plain.
  const char* ScanCoordinate(const char* at, const char* end, double& value) const {
    const bool quoted = at != end && *at == '"';
    at = ScanNumber(quoted ? at + 1 : at, end, point_mark_, value);
    if (at == nullptr || !std::isfinite(value)) return nullptr;
    if (!quoted) return at;
    return at != end && *at == '"' ? at + 1 : nullptr;
  }

  const char* SkipField(const char* at, const char* end) const {
    if (at != end && *at == '"') {
      at = std::find(at + 1, end, '"');
      return at == end ? nullptr : at + 1;
    }
    if (layout_.delimiter != kBlanks) return std::find(at, end, layout_.delimiter);
    return at == end || *at == '#' ? nullptr : std::find_if(at, end, IsBlank);
  }

  // Whether what follows the usual numbers can hold neither a stray one nor an open quote.
  bool IsPlainTail(std::string_view tail) const {
    if (std::ranges::count(tail, '"') % 2 == 1) return false;
    if (slots_.size() >= layout_.width) return absl::ascii_isalpha(tail[0]);
    return slots_.size() + std::ranges::count(tail, layout_.delimiter) < layout_.width;
  }

  absl::StatusOr<double> Coordinate(std::string_view field, int64_t row,
                                    std::string_view label) const {
    const Cell cell = ParseCell(field, layout_.mark);
    if (cell.kind == Cell::Kind::kMissing) return NAN;
    if (!cell.is_number()) return NotANumber(row, label, field);
    if (cell.ambiguous && cell.mark == DecimalMark::kComma &&
        layout_.mark == DecimalMark::kUnknown && layout_.delimiter != ';') {
      return BadRow(row,
                    "the comma in %s may be a decimal mark or may group thousands. Save the file "
                    "again with no thousands separators, or with decimal points.",
                    Quoted(field));
    }
    return cell.value;
  }

  // A value too many or too few means that the others may stand in the wrong columns.
  absl::Status CheckWidth(int64_t row) const {
    const bool blanks = layout_.delimiter == kBlanks;
    const bool narrow = blanks && fields_.size() < layout_.usual_width;
    const bool wide =
        fields_.size() > layout_.width && ParseCell(fields_[layout_.width]).is_number();
    if (lenient_ || (!narrow && !wide)) return absl::OkStatus();
    return BadRow(row, "it has %d values, where the table has %d. Fix it or delete the row%s.",
                  fields_.size(), narrow ? layout_.usual_width : layout_.width,
                  blanks ? "; or give --columns, if the coordinates keep their places" : "");
  }

  const TableLayout& layout_;
  bool lenient_;
  char point_mark_;
  std::vector<int> slots_;  // For each column, its coordinate or -1.
  std::vector<std::string_view> fields_;
};

// Cuts off a last row such as "Total,12,34" or "END".
std::string_view WithoutFooter(std::string_view text, char delimiter,
                               std::vector<std::string>& notices) {
  const size_t start = text.find_last_of("\r\n", text.find_last_not_of(" \t\r\n,;\x1A")) + 1;
  std::string_view last;
  std::vector<std::string_view> fields;
  if (!LineReader(text.substr(start)).Next(last) || last.size() > kMaxLineBytes) return text;
  SplitFields(last, delimiter, fields);
  const std::string word = fields.empty() ? "" : LowerCase(fields[0]);
  if (fields.size() == 1 && (word == "end" || word == "eof")) return text.substr(0, start);
  for (const std::string_view total : {"total", "totals", "sum", "mean", "average"}) {
    if (word != total && word != std::string(total) + ":") continue;
    notices.push_back(absl::StrFormat("The last row, %s, is left out.", Quoted(last)));
    return text.substr(0, start);
  }
  return text;
}

std::string TableFormat(const TableLayout& layout, bool counted) {
  if (counted) return "PTS";
  constexpr std::array kNames = {"commas", "semicolons", "tabs", "bars", "spaces"};
  return absl::StrFormat("text with %s%s",
                         kNames[std::string_view(",;\t| ").find(layout.delimiter)],
                         layout.mark == DecimalMark::kComma ? " and decimal commas" : "");
}

// The rows of text among and below the points.
struct Headings {
  int64_t count = 0;
  int64_t first_row = 0;
  std::string_view first;

  void Add(int64_t row, std::string_view line) {
    if (count++ > 0) return;
    first_row = row;
    first = Trimmed(line);
  }

  std::string Notice() const {
    return absl::StrFormat("Row %d, %s, is taken as a heading or a note%s.", first_row,
                           Quoted(first),
                           count == 1 ? "" : absl::StrFormat(", as are %d more", count - 1));
  }
};

// Returns the sum of the counts that a PTS file puts before each of its scans.
absl::StatusOr<int64_t> ReadTableRows(std::string_view text, const TableLayout& layout,
                                      const Source& source, PointSink& sink, Headings& headings,
                                      GroupLabels& groups) {
  RowParser parser(layout, !source.columns.empty());
  const bool counted = source.extension == "pts";
  int64_t claimed = 0;
  std::array<double, kMaxDimension> point{};
  LineReader lines(text);
  for (std::string_view line; !sink.full() && lines.Next(line);) {
    const int64_t row = lines.number();
    if (line.size() > kMaxLineBytes) return LineTooLong(row);
    if (row >= layout.first_row && layout.group < 0 && parser.ParsePlain(line, point.data())) {
      sink.Add(point.data());
      continue;
    }
    if (counted && sink.rows() >= claimed) {
      if (const std::optional<int64_t> count = ParseCount(Trimmed(line))) {
        claimed = sink.rows() + std::min(*count, INT64_MAX - sink.rows());
        continue;
      }
    }
    JoinQuotedLines(lines, line);
    if (row < layout.first_row) continue;
    const absl::StatusOr<bool> holds_data = parser.Parse(line, row, point.data());
    if (holds_data.ok()) {
      if (!*holds_data) continue;
      if (layout.group >= 0) {
        SKERRY_ASSIGN_OR_RETURN(point[layout.chosen.size()],
                                groups.Number(parser.Field(layout.group)));
      }
      sink.Add(point.data());
    } else if (IsHeading(line, layout)) {
      headings.Add(row, line);
    } else {
      return holds_data.status();
    }
  }
  return claimed;
}

absl::StatusOr<CloudFile> ReadPointRows(const Source& source, const TableSample& sample) {
  CloudFile cloud;
  SKERRY_ASSIGN_OR_RETURN(const TableLayout layout, DetectLayout(source, sample, cloud));
  const std::string_view text = WithoutFooter(source.bytes, layout.delimiter, cloud.notices);
  PointSink sink(layout.chosen.size() + (layout.group < 0 ? 0 : 1));
  sink.Reserve(text.size() / layout.row_bytes * 5 / 4);
  Headings headings;
  GroupLabels groups;
  SKERRY_ASSIGN_OR_RETURN(const int64_t claimed,
                          ReadTableRows(text, layout, source, sink, headings, groups));
  cloud.format = TableFormat(layout, claimed > 0);
  SKERRY_ASSIGN_OR_RETURN(cloud, sink.Finish(std::move(cloud)));
  if (claimed > sink.rows()) return CutShort("points", claimed, sink.rows());
  const bool titled = layout.first_row > 1 && !layout.named_axes;
  if (layout.group >= 0) {
    groups.Finish(cloud);
  } else if (source.columns.empty() && (titled || source.extension == "dat")) {
    SKERRY_RETURN_IF_ERROR(RecogniseAirfoil(cloud));
  }
  if (headings.count > 0) cloud.notices.push_back(headings.Notice());
  return cloud;
}

// The airfoil that the table holds once its extras are taken out, if it has any and is one.
std::optional<CloudFile> ReadTidiedAirfoil(const Source& source, const TableSample& sample) {
  if (!source.columns.empty()) return std::nullopt;
  const std::optional<TidiedAirfoil> tidied = TidyAirfoil(source.bytes, sample);
  if (!tidied) return std::nullopt;
  const absl::StatusOr<TableSample> rows = SampleTable(tidied->text);
  if (!rows.ok()) return std::nullopt;
  absl::StatusOr<CloudFile> cloud = ReadPointRows({tidied->text, "dat", {}}, *rows);
  if (!cloud.ok() || (!cloud->ordered && !tidied->several)) return std::nullopt;
  cloud->notices.insert(cloud->notices.end(), tidied->notices.begin(), tidied->notices.end());
  return *std::move(cloud);
}

}  // namespace

absl::StatusOr<CloudFile> ReadTable(const Source& source) {
  SKERRY_ASSIGN_OR_RETURN(const TableSample sample, SampleTable(source.bytes));
  if (!source.group.empty()) return ReadPointRows(source, sample);
  if (auto grid = ReadIfHeightGrid(source, sample)) return *std::move(grid);
  if (auto airfoil = ReadTidiedAirfoil(source, sample)) return *std::move(airfoil);
  return ReadPointRows(source, sample);
}

}  // namespace skerry::reading
