#include "client/formats/readers/survey.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "client/formats/readers/table_rows.h"

namespace skerry::reading {
namespace {

std::vector<double> ValuesIn(std::span<const SampleRow> data, size_t column) {
  std::vector<double> values;
  for (const SampleRow& row : data) {
    if (row.numbers > 1 && row.KindAt(column) == Cell::Kind::kNumber)
      values.push_back(row.cells[column].value);
  }
  return values;
}

// The share of the steps from one value to the next for which `holds` is true.
template <class Predicate>
double ShareOfSteps(const std::vector<double>& values, Predicate holds) {
  int count = 0;
  for (size_t i = 1; i < values.size(); ++i) count += holds(values[i] - values[i - 1]) ? 1 : 0;
  return count / std::max(1.0, values.size() - 1.0);
}

bool HasDecimalMarks(std::span<const SampleRow> data, size_t column) {
  return std::ranges::any_of(data, [&](const SampleRow& row) {
    return row.KindAt(column) == Cell::Kind::kNumber &&
           row.cells[column].mark != DecimalMark::kUnknown;
  });
}

bool AreCounts(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double x) { return x >= 0 && x == std::floor(x); });
}

// Surveyors put the origin well away from the site, so that no coordinate is negative.
bool HasFalseOrigin(const std::vector<double>& values) {
  if (values.empty()) return false;
  const auto [low, high] = std::ranges::minmax(values);
  return low >= 500 && low > high - low;
}

bool StartsWithDigit(std::string_view field) {
  const size_t first = field.find_first_not_of("+-.,( ");
  return first != std::string_view::npos && absl::ascii_isdigit(field[first]);
}

std::string_view LeadingLetters(std::string_view line) {
  line = Trimmed(line);
  return {line.begin(), std::ranges::find_if_not(line, absl::ascii_isalpha)};
}

}  // namespace

bool NumbersTheRows(std::span<const SampleRow> data, size_t column) {
  constexpr double kMostSteps = 0.8;
  const std::vector<double> values = ValuesIn(data, column);
  if (values.size() < 3 || !AreCounts(values)) return false;
  if (std::set(values.begin(), values.end()).size() == values.size()) return true;
  // The x of a raster rises in runs too, but its y stands still meanwhile.
  return ShareOfSteps(values, [](double step) { return step > 0; }) >= kMostSteps &&
         ShareOfSteps(ValuesIn(data, column + 1), [](double step) { return step == 0; }) < 0.5;
}

int FindPointNumbers(std::span<const SampleRow> data, const std::vector<Column>& columns) {
  std::vector<size_t> numeric;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].numeric) numeric.push_back(i);
  }
  if (numeric.size() < 3) return -1;
  const size_t first = numeric[0];
  if (NamesPointNumbers(columns[first].name)) return AreCounts(ValuesIn(data, first)) ? first : -1;
  if (!NumbersTheRows(data, first)) return -1;
  const auto is_map_axis = [&](size_t k) { return HasFalseOrigin(ValuesIn(data, numeric[k])); };
  const auto is_measured = [&](size_t k) { return HasDecimalMarks(data, numeric[k]); };
  const std::vector<double> numbers = ValuesIn(data, first);
  const bool counts = ShareOfSteps(numbers, [](double step) { return step == 1; }) > 0.5;
  const bool on_map = is_map_axis(1) && is_map_axis(2) && (counts || is_measured(1));
  if (on_map) return first;
  if (!columns[first].name.empty()) return -1;  // It is called something else, such as time.
  const bool described = numeric.back() + 1 < columns.size();
  if (numeric.size() == 3) return described && is_measured(1) && is_measured(2) ? first : -1;
  const bool in_order =
      !is_measured(0) && ShareOfSteps(numbers, [](double step) { return step > 0; }) > 0.5;
  const bool measured = is_measured(1) && is_measured(2) && (described || is_measured(3));
  return (measured && (in_order || described)) || (counts && described) ? first : -1;
}

bool IsHeading(std::string_view line, const TableLayout& layout) {
  line = Trimmed(line);
  if (std::ranges::count(layout.titles, line) > 0) return true;
  std::vector<std::string_view> fields;
  SplitFields(line, layout.delimiter, fields);
  if (fields.empty() || StartsWithDigit(fields[0]) ||
      ParseCell(fields[0]).kind != Cell::Kind::kText) {
    return false;
  }
  std::vector<Column> names;
  names.reserve(fields.size());
  for (const std::string_view field : fields) names.push_back({std::string(field)});
  if (const std::vector<int> axes = FindAxes(names); !axes.empty()) {
    if (fields.size() <= layout.width + 1) return axes == layout.chosen;
  }
  // "Setup 2" under "Setup 1".
  const std::string_view word = LeadingLetters(line);
  const auto starts_alike = [&](auto title) { return LeadingLetters(title) == word; };
  if (word.size() > 2 && std::ranges::any_of(layout.titles, starts_alike)) return true;
  const size_t numbers = std::ranges::count_if(layout.chosen, [&](size_t column) {
    return column < fields.size() && StartsWithDigit(fields[column]);
  });
  if (layout.delimiter != kBlanks && numbers == 0) return fields.size() < layout.usual_width;
  if (numbers == 0) return true;
  // Where rows start with a name, one with some of its coordinates is a damaged point.
  if (layout.named_rows) return false;
  return numbers + 1 < layout.chosen.size() ||
         (layout.delimiter == kBlanks && fields.size() > layout.width + 1);
}

}  // namespace skerry::reading
