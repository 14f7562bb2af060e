// All that the program says, and how it ends. Every function is thread-safe.
#pragma once

#include <string_view>

#include "absl/status/status.h"

namespace skerry::cli {

enum class Exit { kDone = 0, kFailed = 1, kWrongInput = 2, kToleranceMissed = 3 };

// Of two files' statuses, the one that a script must hear about.
Exit Worse(Exit a, Exit b);

// Prints the error, if there is one, and returns the exit status that it calls for. That standard
// output's reader has left, as `head` does, fails without a word.
Exit Report(const absl::Status& status);

// The same error, led by the name of the file that it is about.
absl::Status About(std::string_view name, const absl::Status& status);

// A line for standard error.
void Notice(std::string_view text);

// Writes to standard output.
absl::Status Print(std::string_view bytes);

// Replaces the last line of standard error, if that is a terminal. Empty text clears the line.
void ShowProgressLine(std::string_view text);
bool ShowsProgress();

}  // namespace skerry::cli
