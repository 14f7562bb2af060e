#include "client/formats/readers/height_grid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "absl/strings/str_split.h"
#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/point_sink.h"
#include "client/formats/readers/table_rows.h"
#include "core/base/statistics.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

constexpr size_t kFewestGridRows = 4;
// Scanners write up to about this many values for a point.
constexpr size_t kWidestScan = 16;

using GridRow = std::vector<double>;  // NaN where a cell holds no number.

std::vector<Column> GridColumns() { return {{"column"}, {"row"}, {"height"}}; }

double HeightIn(const Cell& cell) {
  constexpr std::array kNoData = {-9999.0, -99999.0, -32768.0};
  return cell.is_number() && std::ranges::count(kNoData, cell.value) == 0 ? cell.value : NAN;
}

// Whether the row has its share of cells, with nothing but numbers and gaps after the first.
bool IsRowOfGrid(const std::vector<Cell>& cells, size_t width) {
  return 2 * cells.size() > width &&
         std::none_of(cells.begin() + 1, cells.end(),
                      [](const Cell& cell) { return cell.kind == Cell::Kind::kText; });
}

// The mean square of the second differences along the rows, over the variance of the cells, each in
// a typical row. It is near 0 for a smooth surface, 6 for unrelated numbers, and above 1 where
// columns of a few different kinds stand side by side. The first column may be an axis.
double RoughnessAlongRows(const std::vector<GridRow>& rows) {
  std::vector<double> cells;
  for (const GridRow& row : rows) {
    std::copy_if(row.begin() + 1, row.end(), std::back_inserter(cells),
                 [](double x) { return !std::isnan(x); });
  }
  const double middle = Quantile(cells, 0.5);
  std::vector<double> bends;
  std::vector<double> spreads;
  for (const GridRow& row : rows) {
    double bend = 0;
    double spread = 0;
    int count = 0;
    for (size_t i = 2; i + 1 < row.size(); ++i) {
      const double difference = row[i - 1] - 2 * row[i] + row[i + 1];
      if (!std::isfinite(difference)) continue;
      bend += Square(difference);
      spread += Square(row[i] - middle);
      ++count;
    }
    if (count == 0) continue;
    bends.push_back(bend / count);
    spreads.push_back(spread / count);
  }
  const double spread = Quantile(spreads, 0.75);
  return bends.size() >= kFewestGridRows && spread > 0 ? Quantile(bends, 0.75) / spread : INFINITY;
}

bool MayBeGrid(const TableSample& sample, std::string_view extension) {
  const size_t width = sample.usual_width;
  const bool scanner = IsScannerText(extension);
  if (width < (scanner ? 6 : 8)) return false;
  std::vector<GridRow> rows;
  for (const SampleRow& row : sample.rows) {
    if (IsRowOfGrid(row.cells, width)) {
      std::ranges::transform(row.cells, std::back_inserter(rows.emplace_back()), HeightIn);
    } else if (rows.empty()) {
      std::vector<Column> names;
      for (const std::string_view field : row.fields) names.push_back({std::string(field)});
      if (names.size() + 1 >= width && !FindAxes(names).empty()) return false;
    }
  }
  if (rows.size() < kFewestGridRows) return false;
  if (width > (scanner ? kWidestScan : kMaxDimension)) return true;
  return RoughnessAlongRows(rows) < (width > kWidestScan ? 2 : 0.5);
}

struct Grid {
  std::vector<GridRow> rows;
  std::vector<int64_t> lines;          // Where each row stands in the file.
  std::vector<int64_t> title_numbers;  // The whole numbers above the first row.
  GridRow x;                           // The axes, if the table has them.
  GridRow y;
};

void NoteWholeNumbers(std::string_view line, std::vector<int64_t>& numbers) {
  const std::string text(line);
  for (const auto word : absl::StrSplit(text, absl::ByAnyChar(" \t,;:=x()\""))) {
    if (const auto number = ParseCount({word.data(), word.size()})) numbers.push_back(*number);
  }
}

absl::StatusOr<Grid> ReadGridRows(std::string_view text, const TableSample& sample) {
  Grid grid;
  LineReader lines(text);
  std::vector<std::string_view> fields;
  std::vector<Cell> cells;
  int64_t count = 0;
  for (std::string_view line; count <= kMaxPoints && lines.Next(line);) {
    if (line.size() > kMaxLineBytes) return LineTooLong(lines.number());
    SplitFields(line, sample.delimiter, fields);
    cells.clear();
    for (const std::string_view field : fields) cells.push_back(ParseCell(field));
    const bool comment = CommentMark(Trimmed(line)) > 0;
    const bool short_of_gaps = sample.delimiter != kBlanks && !grid.rows.empty() && !cells.empty();
    if (!comment && IsRowOfGrid(cells, short_of_gaps ? 0 : sample.usual_width)) {
      std::ranges::transform(cells, std::back_inserter(grid.rows.emplace_back()), HeightIn);
      grid.lines.push_back(lines.number());
      count += std::ssize(cells);
    } else if (grid.rows.empty()) {
      NoteWholeNumbers(line, grid.title_numbers);
    } else if (!comment && !cells.empty() && cells[0].kind != Cell::Kind::kText) {
      return BadRow(lines.number(), "it is no row of the grid's %d numbers. Fix it or delete it.",
                    sample.usual_width);
    }
  }
  return grid;
}

bool IsAxis(const GridRow& values) {
  const auto rises = [&](auto less) {
    return std::ranges::adjacent_find(values, std::not_fn(less)) == values.end();
  };
  return values.size() > 1 && (rises(std::less()) || rises(std::greater()));
}

// Moves the first row and column to the axes, if the corner is empty and both rise or fall.
void TakeAxes(Grid& grid) {
  if (grid.rows.size() < 3) return;
  const GridRow& top = grid.rows[0];
  const bool corner = std::isnan(top[0]);
  if (!corner && top.size() + 1 != grid.rows[1].size()) return;
  const GridRow x(top.begin() + (corner ? 1 : 0), top.end());
  GridRow y;
  for (size_t row = 1; row < grid.rows.size(); ++row) y.push_back(grid.rows[row][0]);
  if (!IsAxis(x) || !IsAxis(y)) return;
  grid.x = x;
  grid.y = y;
  grid.rows.erase(grid.rows.begin());
  grid.lines.erase(grid.lines.begin());
  for (GridRow& row : grid.rows) row.erase(row.begin());
}

absl::StatusOr<CloudFile> GridPoints(const Grid& grid, const TableSample& sample,
                                     const Source& source) {
  const bool axes = !grid.x.empty();
  const size_t width = axes ? grid.x.size() : sample.usual_width;
  CloudFile cloud;
  SKERRY_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          ChooseColumns(GridColumns(), source.columns, 3, cloud));
  PointSink sink(chosen.size());
  for (size_t row = 0; row < grid.rows.size(); ++row) {
    const GridRow& heights = grid.rows[row];
    if (heights.size() != width &&
        (sample.delimiter == kBlanks || (axes && heights.size() > width))) {
      return BadRow(grid.lines[row], "it has %d heights, where the grid has %d. Fix it.",
                    heights.size(), width);
    }
    for (size_t column = 0; column < heights.size(); ++column) {
      const std::array<double, 3> cell = {axes ? grid.x[column] : column, axes ? grid.y[row] : row,
                                          heights[column]};
      std::array<double, 3> point{};
      for (size_t k = 0; k < chosen.size(); ++k) point[k] = cell[chosen[k]];
      sink.Add(point.data());
    }
  }
  cloud.format = "grid of heights";
  cloud.notices.push_back(absl::StrFormat(
      "The table is read as a grid of heights, %d rows by %d columns. %s", grid.rows.size(), width,
      axes ? "Its first row gives x, and its first column y."
           : "x counts the columns and y the rows, from 0, so its cells are one unit wide."));
  return sink.Finish(std::move(cloud));
}

// Whether `--columns` names only the grid's own columns, its height among them.
bool AsksForGrid(const Source& source, const TableSample& sample) {
  const auto is_own = [](const std::string& name) {
    return std::ranges::count(GridColumns(), name, &Column::name) > 0;
  };
  const auto names_one = [](const SampleRow& row) {
    return std::ranges::any_of(row.fields, [](auto name) { return LowerCase(name) == "row"; }) &&
           std::ranges::any_of(row.fields, [](auto name) { return LowerCase(name) == "column"; });
  };
  return source.columns.size() == 3 && std::ranges::all_of(source.columns, is_own) &&
         std::ranges::none_of(sample.rows, names_one);
}

}  // namespace

bool IsScannerText(std::string_view extension) {
  return extension.starts_with("xyz") || extension == "asc" || extension == "pts" ||
         extension == "txt";
}

std::optional<absl::StatusOr<CloudFile>> ReadIfHeightGrid(const Source& source,
                                                          const TableSample& sample) {
  const bool asked = AsksForGrid(source, sample);
  if (!asked && (!source.columns.empty() || !MayBeGrid(sample, source.extension))) return {};
  absl::StatusOr<Grid> grid = ReadGridRows(source.bytes, sample);
  if (asked && !grid.ok()) return grid.status();
  if (grid.ok()) {
    TakeAxes(*grid);
    const auto titled = [&](size_t count) {
      return std::ranges::count(grid->title_numbers, count) > 0;
    };
    if (asked || !grid->x.empty() || (titled(grid->rows.size()) && titled(sample.usual_width))) {
      return GridPoints(*grid, sample, source);
    }
  }
  return BadFile(
      "this table of %d columns may be a grid of heights. If it is, give --columns "
      "column,row,height. If each row is a point, name its coordinates, as in --columns 1,2,3.",
      sample.usual_width);
}

}  // namespace skerry::reading
