#include "client/cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/layout.h"
#include "client/formats/text/encoding.h"

namespace skerry::cli {
namespace {

std::mutex console_mutex;
bool progress_on_screen = false;  // Guarded by console_mutex.

void ClearProgress() {
  if (std::exchange(progress_on_screen, false)) std::fputs("\r\033[K", stderr);
}

absl::Status ReaderLeft() { return absl::DataLossError("Standard output is closed."); }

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
  if (status != ReaderLeft()) Notice(absl::StrCat("error: ", status.message()));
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
  if (errno == EPIPE) return ReaderLeft();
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
  const std::string line = Truncated(Printable(text), TerminalWidth() - 1);
  const std::lock_guard lock(console_mutex);
  if (line.empty()) return ClearProgress();
  std::fprintf(stderr, "\r%s\033[K", line.c_str());
  progress_on_screen = true;
}

}  // namespace skerry::cli
