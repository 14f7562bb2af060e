// Text in whatever encoding it was saved, and users' text in messages.
#pragma once

#include <string>
#include <string_view>

namespace skerry {

// Returns `bytes` without a byte-order mark, in an encoding that extends ASCII. UTF-16 and UTF-32
// become UTF-8, held in `storage`; nothing else is copied.
std::string_view DecodeText(std::string_view bytes, std::string& storage);

// Valid UTF-8 stays; any other byte is taken as Windows-1252.
std::string ToUtf8(std::string_view text);

// As ToUtf8, with a space for each control character.
std::string Printable(std::string_view text);

// Printable, cut short and in double quotes, for a message.
std::string Quoted(std::string_view text);

// The code points of Printable(text).
std::u32string CodePoints(std::string_view text);

// Lower case and without the dot: "ply" for "scans/Hull.PLY". Empty if there is none.
std::string Extension(std::string_view path);

}  // namespace skerry
