#include "client/formats/text/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "absl/strings/ascii.h"

namespace skerry {
namespace {

using std::string_view_literals::operator""sv;

// Puts '?' for each `unit` bytes that are not valid in the source encoding.
std::string Transcode(std::string_view bytes, const char* from, size_t unit) {
  iconv_t converter = iconv_open("UTF-8", from);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::string(bytes.size() / unit, '?');
  std::string text;
  std::array<char, 4096> block;
  char* in = const_cast<char*>(bytes.data());
  size_t in_left = bytes.size();
  while (in_left >= unit) {
    char* out = block.data();
    size_t out_left = block.size();
    const bool stuck =
        iconv(converter, &in, &in_left, &out, &out_left) == static_cast<size_t>(-1) &&
        errno != E2BIG;
    text.append(block.data(), out);
    if (stuck && in_left >= unit) {
      text += '?';
      in += unit;
      in_left -= unit;
    }
  }
  iconv_close(converter);
  return text;
}

// Whether the bytes at `parity`, parity + 2, ... are mostly zero and the others never are, as in
// Latin text saved as UTF-16 with no mark.
bool ZerosAlternate(std::string_view bytes, size_t parity) {
  const size_t pairs = std::min<size_t>(bytes.size() / 2, 256);
  size_t zeros = 0;
  for (size_t i = 0; i < pairs; ++i) {
    if (bytes[2 * i + 1 - parity] == 0) return false;
    zeros += bytes[2 * i + parity] == 0 ? 1 : 0;
  }
  return 2 * zeros > pairs;
}

// Decodes the UTF-8 sequence that starts `text`, and returns its length; 0 if it is not valid.
size_t ReadCodePoint(std::string_view text, char32_t& code) {
  const auto lead = static_cast<uint8_t>(text[0]);
  code = lead;
  if (lead < 0x80) return 1;
  const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  code = lead & (0x7F >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  constexpr std::array<char32_t, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code < kLeast[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

}  // namespace

std::string_view DecodeText(std::string_view bytes, std::string& storage) {
  constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    bytes = storage = Transcode(bytes, bytes[0] == 0 ? "UTF-32BE" : "UTF-32LE", 4);
  } else if (bytes.starts_with("\xFF\xFE") || ZerosAlternate(bytes, 1)) {
    bytes = storage = Transcode(bytes, "UTF-16LE", 2);
  } else if (bytes.starts_with("\xFE\xFF") || ZerosAlternate(bytes, 0)) {
    bytes = storage = Transcode(bytes, "UTF-16BE", 2);
  }
  while (bytes.starts_with(kUtf8Mark)) bytes.remove_prefix(kUtf8Mark.size());
  return bytes;
}

std::string ToUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    char32_t code = 0;
    const size_t length = ReadCodePoint(text, code);
    if (length > 0) {
      valid += text.substr(0, length);
    } else {
      valid += Transcode(text.substr(0, 1), "CP1252", 1);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return valid;
}

std::string Printable(std::string_view text) {
  const std::string valid = ToUtf8(text);
  std::string printable;
  for (std::string_view rest = valid; !rest.empty();) {
    char32_t code = 0;
    const size_t length = ReadCodePoint(rest, code);
    const bool control =
        code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF;
    printable += control ? " " : rest.substr(0, length);
    rest.remove_prefix(length);
  }
  return printable;
}

std::string Quoted(std::string_view text) {
  size_t length = 48;
  if (text.size() <= length) return "\"" + Printable(text) + "\"";
  for (int step = 0; step < 3 && (text[length] & 0xC0) == 0x80; ++step) --length;
  return "\"" + Printable(text.substr(0, length)) + "...\"";
}

std::u32string CodePoints(std::string_view text) {
  const std::string printable = Printable(text);
  std::u32string codes;
  for (std::string_view rest = printable; !rest.empty();) {
    char32_t code = 0;
    rest.remove_prefix(ReadCodePoint(rest, code));
    codes += code;
  }
  return codes;
}

std::string Extension(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  if (dot == std::string_view::npos || path[dot] != '.') return "";
  return absl::AsciiStrToLower(std::string(path.substr(dot + 1)));
}

}  // namespace skerry
