#include "client/cli/layout.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/formats/text/encoding.h"

namespace skerry::cli {
namespace {

bool ContinuesCharacter(char byte) { return (byte & 0xC0) == 0x80; }

int Width(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), ContinuesCharacter);
}

}  // namespace

std::string Truncated(std::string text, int width) {
  while (Width(text) > width) {
    while (ContinuesCharacter(text.back())) text.pop_back();
    text.pop_back();
  }
  return text;
}

std::string Wrap(std::string_view text, int indent) {
  const std::string line_break = "\n" + std::string(indent, ' ');
  std::string wrapped;
  bool first_line = true;
  for (const auto line : absl::StrSplit(std::string(text), '\n')) {
    if (!std::exchange(first_line, false)) wrapped += line_break;
    int column = indent;
    for (const auto word : absl::StrSplit(line, ' ')) {
      if (column > indent) {
        const bool fits = column + 1 + word.size() <= kTextWidth;
        wrapped += fits ? " " : line_break;
        column = fits ? column + 1 : indent;
      }
      absl::StrAppend(&wrapped, word);
      column += word.size();
    }
  }
  return wrapped;
}

std::string Counted(int64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (int at = static_cast<int>(digits.size()) - 3; at > 0; at -= 3) digits.insert(at, ",");
  return absl::StrCat(digits, " ", std::string(noun), count == 1 ? "" : "s");
}

std::string FormatTable(const TextRows& rows, Align align, int indent) {
  std::vector<int> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t k = 0; k < row.size(); ++k) {
      widths[k] = std::max(widths[k], Width(Printable(row[k])));
    }
  }
  std::string table;
  for (const auto& row : rows) {
    std::string line(indent, ' ');
    for (size_t k = 0; k < row.size(); ++k) {
      const std::string cell = Printable(row[k]);
      const std::string padding(widths[k] - Width(cell), ' ');
      absl::StrAppend(&line, align == Align::kLeft ? cell + padding : padding + cell, "  ");
    }
    absl::StrAppend(&table, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
  return table;
}

}  // namespace skerry::cli
