// All that the program says, and how it ends. Every function is thread-safe.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace skerry::cli {

enum class Exit { kDone = 0, kFailed = 1, kWrongInput = 2, kToleranceMissed = 3 };

// Of two files' statuses, the one that a script must hear about.
Exit Worse(Exit a, Exit b);

// Prints the error, if there is one, and returns the exit status that it calls for.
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

// Breaks `text`, which starts in column `indent`, into lines that all start there.
std::string Wrap(std::string_view text, int indent);

// "1 point", "12,345 points".
std::string Counted(int64_t count, std::string_view noun);

enum class Align { kLeft, kRight };
using TextRows = std::vector<std::vector<std::string>>;

// Lines up the cells in columns, made printable.
std::string FormatTable(const TextRows& rows, Align align, int indent = 0);

}  // namespace skerry::cli
