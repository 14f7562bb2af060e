// Cuts delimited text into rows and fields.
#pragma once

#include <string_view>
#include <vector>

#include "client/formats/text/lines.h"

namespace skerry::reading {

// The delimiter that stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

// `line` is the last one that `lines` gave. If it ends inside quotes that a later line closes,
// extends it over those lines.
void JoinQuotedLines(LineReader& lines, std::string_view& line);

// The length of the mark that makes a trimmed `line` a comment; 0 if it is none.
size_t CommentMark(std::string_view line);

// Replaces `fields` with those of `line`, trimmed and without their quotes. A comment at the end,
// brackets around the whole line and empty fields at its end are left out.
void SplitFields(std::string_view line, char delimiter, std::vector<std::string_view>& fields);

}  // namespace skerry::reading
