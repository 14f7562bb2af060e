#include "client/cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/formats/text/encoding.h"

namespace skerry::cli {
namespace {

constexpr int kTextWidth = 80;

std::mutex console_mutex;
bool progress_on_screen = false;  // Guarded by console_mutex.

void ClearProgress() {
  if (std::exchange(progress_on_screen, false)) std::fputs("\r\033[K", stderr);
}

bool ContinuesCharacter(char byte) { return (byte & 0xC0) == 0x80; }

int Width(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), ContinuesCharacter);
}

int TerminalWidth() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kTextWidth;
}

}  // namespace

Exit Worse(Exit a, Exit b) {
  for (const Exit exit : {Exit::kFailed, Exit::kWrongInput, Exit::kToleranceMissed}) {
    if (a == exit || b == exit) return exit;
  }
  return Exit::kDone;
}

Exit Report(const absl::Status& status) {
  if (status.ok()) return Exit::kDone;
  Notice(absl::StrCat("error: ", status.message()));
  return absl::IsInvalidArgument(status) || absl::IsNotFound(status) ? Exit::kWrongInput
                                                                     : Exit::kFailed;
}

absl::Status About(std::string_view name, const absl::Status& status) {
  return {status.code(), absl::StrCat(std::string(name), ": ", status.message())};
}

void Notice(std::string_view text) {
  const std::lock_guard lock(console_mutex);
  ClearProgress();
  std::fprintf(stderr, "skerry: %s\n", Printable(text).c_str());
}

absl::Status Print(std::string_view bytes) {
  const std::lock_guard lock(console_mutex);
  ClearProgress();
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() &&
      std::fflush(stdout) == 0) {
    return absl::OkStatus();
  }
  return absl::DataLossError(
      absl::StrCat("Cannot write to standard output: ", std::strerror(errno), "."));
}

bool ShowsProgress() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::strcmp(terminal, "dumb") != 0);
}

void ShowProgressLine(std::string_view text) {
  if (!ShowsProgress()) return;
  // A line that wrapped could not be replaced.
  std::string line = Printable(text);
  const int room = TerminalWidth() - 1;
  while (Width(line) > room) {
    while (ContinuesCharacter(line.back())) line.pop_back();
    line.pop_back();
  }
  const std::lock_guard lock(console_mutex);
  if (line.empty()) return ClearProgress();
  std::fprintf(stderr, "\r%s\033[K", line.c_str());
  progress_on_screen = true;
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
