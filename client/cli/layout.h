// Lays out text for a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace skerry::cli {

inline constexpr int kTextWidth = 80;

// The first `width` characters of UTF-8 text.
std::string Truncated(std::string text, int width);

// Breaks `text`, which starts in column `indent`, into lines that all start there.
std::string Wrap(std::string_view text, int indent);

// "1 point", "12,345 points".
std::string Counted(int64_t count, std::string_view noun);

enum class Align { kLeft, kRight };
using TextRows = std::vector<std::vector<std::string>>;

// Lines up the cells in columns, made printable.
std::string FormatTable(const TextRows& rows, Align align, int indent = 0);

}  // namespace skerry::cli
