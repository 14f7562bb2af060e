#include "client/formats/readers/table_rows.h"

#include <algorithm>

#include "core/job/limits.h"

namespace skerry::reading {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kFieldEnds = ",;|\t \r\n";

// Where the quotes that open at text[open] close. Within them, "" stands for one quote.
size_t ClosingQuote(std::string_view text, size_t open) {
  size_t close = text.find('"', open + 1);
  while (close != kNowhere && text.substr(close).starts_with("\"\""))
    close = text.find('"', close + 2);
  if (close == kNowhere || close + 1 == text.size()) return close;
  return kFieldEnds.find(text[close + 1]) != kNowhere ? close : kNowhere;
}

// "(1, 2, 3)", "{1, 2, 3}" and "[1, 2, 3]," are how scripts print points.
std::string_view WithoutBrackets(std::string_view line) {
  std::string_view inner = Trimmed(line);
  if (inner.empty() || std::string_view("([{").find(inner[0]) == kNowhere) return line;
  inner.remove_prefix(std::min(inner.find_first_not_of("([{ "), inner.size()));
  const size_t close = inner.find_first_of(")]}");
  if (close == kNowhere || inner.find_first_not_of(")]}, ", close) != kNowhere) return line;
  return inner.substr(0, close);
}

// The length of the gap that starts `text`: spaces, no-break spaces, and tabs that delimit nothing.
size_t GapLength(std::string_view text, char delimiter) {
  size_t length = 0;
  while (length < text.size()) {
    if (text.substr(length).starts_with("\xC2\xA0")) {
      length += 2;
    } else if (IsBlank(text[length]) && (text[length] != delimiter || delimiter == kBlanks)) {
      ++length;
    } else {
      break;
    }
  }
  return length;
}

size_t FieldEnd(std::string_view line, size_t from, char delimiter) {
  if (delimiter != kBlanks) return std::min({line.find(delimiter, from), line.size()});
  while (from < line.size() && GapLength(line.substr(from, 2), kBlanks) == 0) ++from;
  return from;
}

}  // namespace

void JoinQuotedLines(LineReader& lines, std::string_view& line) {
  if (line.find('"') == kNowhere || CommentMark(Trimmed(line)) > 0) return;
  const std::string_view ahead =
      std::string_view(line.begin(), lines.rest().end()).substr(0, kMaxLineBytes);
  for (size_t open = 0; (open = line.find('"', open)) != kNowhere; ++open) {
    if (open > 0 && kFieldEnds.find(line[open - 1]) == kNowhere) continue;  // As in 12".
    open = ClosingQuote(ahead, open);
    if (open == kNowhere) return;
    for (std::string_view next; line.size() <= open && lines.Next(next);) {
      line = std::string_view(line.begin(), next.end());
    }
  }
}

size_t CommentMark(std::string_view line) {
  if (line.starts_with('#')) {  // But "#N/A" and "#DIV/0!" are what a spreadsheet put in a cell.
    const std::string_view cell = line.substr(0, line.find_first_of(kFieldEnds));
    if (cell == "#N/A" || (cell.size() > 3 && (cell.ends_with('!') || cell.ends_with('?'))))
      return 0;
  }
  return std::min(line.find_first_not_of("#%!/`"), line.size());
}

void SplitFields(std::string_view line, char delimiter, std::vector<std::string_view>& fields) {
  fields.clear();
  line = WithoutBrackets(line);
  if (delimiter == kBlanks) line = line.substr(0, line.find_last_not_of(",; \t") + 1);
  while (!line.empty()) {
    line.remove_prefix(GapLength(line, delimiter));
    const size_t close = line.starts_with('"') ? ClosingQuote(line, 0) : kNowhere;
    const size_t end = FieldEnd(line, close == kNowhere ? 0 : close, delimiter);
    const std::string_view field = Trimmed(line.substr(0, end));
    if (delimiter == kBlanks && field == "#" && !fields.empty()) break;
    if (close != kNowhere) {
      fields.push_back(close + 1 == field.size() ? Trimmed(field.substr(1, close - 1)) : field);
    } else if (const size_t comment = field.find(" # ");
               comment != kNowhere && end == line.size()) {
      fields.push_back(Trimmed(field.substr(0, comment)));
    } else {
      fields.push_back(field);
    }
    line.remove_prefix(delimiter == kBlanks ? end : std::min(end + 1, line.size()));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

}  // namespace skerry::reading
