#include "client/formats/readers/table_sample.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "absl/strings/ascii.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/table_rows.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

constexpr size_t kSampledRows = 400;  // That start like data.
constexpr size_t kMostSampledRows = 4000;
constexpr size_t kSampledBytes = 256 << 10;
constexpr size_t kMostSampledComments = 8;  // In a run; the last ones may name the columns.

// A depth camera's file may start with thousands of such rows, which say little of its columns.
constexpr size_t kMostSampledNanRows = 20;

bool HoldsNan(std::string_view line) {
  return line.find("nan") != std::string_view::npos || line.find("NaN") != std::string_view::npos;
}

absl::StatusOr<std::vector<SampleRow>> FirstRows(std::string_view text) {
  std::vector<SampleRow> rows;
  LineReader lines(text);
  size_t likely_rows = 0;
  size_t bytes = 0;
  size_t comments = 0;
  size_t nan_rows = 0;
  for (std::string_view line; likely_rows < kSampledRows && rows.size() < kMostSampledRows &&
                              bytes < kSampledBytes && lines.Next(line);) {
    SampleRow row;
    row.number = lines.number();
    if (line.size() > kMaxLineBytes) return LineTooLong(row.number);
    if (Trimmed(line).empty()) continue;
    JoinQuotedLines(lines, line);
    if (HoldsNan(line) && ++nan_rows > kMostSampledNanRows) continue;
    const size_t mark = CommentMark(Trimmed(line));
    row.comment = mark > 0;
    row.line = row.comment ? Trimmed(Trimmed(line).substr(mark)) : line;
    comments = row.comment ? comments + 1 : 0;
    if (comments > kMostSampledComments) rows.erase(rows.end() - kMostSampledComments);
    if (!row.comment) bytes += line.size();
    if (!row.comment && !absl::ascii_isalpha(Trimmed(line)[0])) ++likely_rows;
    rows.push_back(std::move(row));
  }
  return rows;
}

void Cut(SampleRow& row, char delimiter) {
  SplitFields(row.line, delimiter, row.fields);
  if (row.comment) return;
  for (const std::string_view field : row.fields) {
    const Cell& cell = row.cells.emplace_back(ParseCell(field));
    if (cell.is_number() || cell.kind == Cell::Kind::kSpoilt) ++row.numbers;
    if (cell.kind != Cell::Kind::kText && !field.empty()) row.width = row.cells.size();
  }
}

// Higher is better: the digits that fall in numbers, then the rows of the usual width.
using DelimiterScore = std::tuple<size_t, size_t>;

DelimiterScore CutAndScore(TableSample& sample, bool only_numbers) {
  size_t digits = 0;
  std::map<size_t, size_t> rows_by_width;
  for (SampleRow& row : sample.rows) {
    Cut(row, sample.delimiter);
    if (row.numbers < 2) continue;
    ++rows_by_width[row.width];
    if (only_numbers && std::ranges::count(row.cells, Cell::Kind::kText, &Cell::kind) > 0) continue;
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (row.cells[i].kind == Cell::Kind::kText) continue;
      digits += std::ranges::count_if(row.fields[i], absl::ascii_isdigit);
    }
  }
  size_t usual_rows = 0;
  for (const auto& [width, count] : rows_by_width) {
    if (count < usual_rows) continue;
    usual_rows = count;
    sample.usual_width = width;
  }
  return {digits, usual_rows};
}

// Whether most rows that are not comments are cut in two or more.
bool CutsMostRows(const TableSample& sample) {
  const auto cut =
      std::ranges::count_if(sample.rows, [](const auto& row) { return row.numbers > 1; });
  const auto rows = std::ranges::count(sample.rows, false, &SampleRow::comment);
  return 2 * cut > rows;
}

}  // namespace

absl::StatusOr<TableSample> SampleTable(std::string_view text) {
  SKERRY_ASSIGN_OR_RETURN(const std::vector<SampleRow> rows, FirstRows(text));
  TableSample best;
  DelimiterScore best_score;
  for (const char delimiter : {'\t', ';', '|', ',', kBlanks}) {
    const auto has_it = [&](const SampleRow& row) {
      return row.line.find(delimiter) != std::string_view::npos;
    };
    if (delimiter != kBlanks && std::ranges::none_of(rows, has_it)) continue;
    TableSample sample{delimiter, rows};
    // Where another delimiter already makes a table, blanks must not win by the numbers in its
    // text.
    const DelimiterScore score = CutAndScore(sample, delimiter == kBlanks && CutsMostRows(best));
    if (score > best_score || best.rows.empty()) {
      best = std::move(sample);
      best_score = score;
    }
  }
  return best;
}

}  // namespace skerry::reading
