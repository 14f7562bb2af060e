#include "client/formats/text/numbers.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "absl/strings/ascii.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/lines.h"

namespace skerry {
namespace {

constexpr size_t kLongestNumber = 400;
constexpr std::string_view kDigits = "0123456789";

std::optional<double> ScanWhole(std::string_view word) {
  double value = 0;
  const char* last = word.data() + word.size();
  if (word.empty() || ScanNumber(word.data(), last, '.', value) != last) return std::nullopt;
  return value;
}

// Replaces the look-alikes of digits, signs and spaces with their ASCII forms.
std::string PlainCharacters(std::string_view text) {
  if (std::ranges::all_of(text, absl::ascii_isascii)) return LowerCase(Trimmed(text));
  std::string plain;
  for (const char32_t code : CodePoints(text)) {
    if (code < 0x80) {
      plain += static_cast<char>(code);
    } else if (code >= 0xFF01 && code <= 0xFF5E) {
      plain += static_cast<char>(code - 0xFF01 + '!');
    } else if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014)) {
      plain += '-';
    } else if (code == 0xA0 || code == 0x2009 || code == 0x202F || code == 0x3000) {
      plain += ' ';
    } else if (code == 0x2019) {
      plain += '\'';
    } else if (code == 0xB5 || code == 0x3BC) {
      plain += 'u';
    } else if (code == 0xB0) {
      plain += "deg";
    } else if (code != 0xFEFF && code != 0x200B && code != 0x200E) {
      plain += '~';
    }
  }
  return LowerCase(Trimmed(plain));
}

bool IsOneOf(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, text) != words.end();
}

bool MeansMissing(std::string_view text) {
  return IsOneOf(text, {"", "na", "n/a", "#n/a", "null", "none", "-", "1.#qnan", "-1.#ind"});
}

// Whether `whole` is digits in groups of three, as in "12,345", with `separator` between them.
bool GroupsThousands(std::string_view whole, char separator) {
  const size_t lead = whole.find(separator);
  if (lead < 1 || lead > 3 || whole[0] == '0' || (whole.size() - lead) % 4 != 0) return false;
  for (size_t i = 0; i < whole.size(); ++i) {
    const bool between = i >= lead && (i - lead) % 4 == 0;
    if (between ? whole[i] != separator : !absl::ascii_isdigit(whole[i])) return false;
  }
  return true;
}

// Removes a sign written as "-1", "+1", "1-" or "(1)", and returns it.
double TakeSign(std::string_view& text) {
  const bool brackets = text.starts_with('(') && text.ends_with(')');
  const bool plus = text.starts_with('+');
  const bool before = brackets || plus || text.starts_with('-');
  const bool after = brackets || (!before && text.ends_with('-'));
  if (before) text.remove_prefix(1);
  if (after) text.remove_suffix(1);
  return (before || after) && !plus ? -1 : 1;
}

// Where the decimal mark stands in `digits`, or its size if there is none. Sets the cell's mark.
size_t FindDecimalMark(std::string_view digits, DecimalMark table_mark, Cell& cell) {
  const size_t last = digits.find_last_of(".,");
  if (last == std::string_view::npos) return digits.size();
  const DecimalMark own = digits[last] == '.' ? DecimalMark::kPoint : DecimalMark::kComma;
  const DecimalMark other = digits[last] == '.' ? DecimalMark::kComma : DecimalMark::kPoint;
  const bool repeated = digits.find(digits[last]) != last;
  cell.ambiguous = !repeated && GroupsThousands(digits, digits[last]);
  const bool groups = repeated || (cell.ambiguous && table_mark == other);
  cell.mark = groups ? other : own;
  return groups ? digits.size() : last;
}

Cell ParseLocalNumber(std::string_view text, DecimalMark table_mark) {
  Cell cell;
  const double sign = TakeSign(text);
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789.,' "));
  if (digits.find_first_of(kDigits) == std::string_view::npos || digits.ends_with(',')) return {};
  const size_t mark = FindDecimalMark(digits, table_mark, cell);
  std::string plain(digits.substr(0, mark));
  if (const size_t gap = plain.find_first_not_of(kDigits); gap != std::string::npos) {
    const char separator = plain[gap];
    if (!GroupsThousands(plain, separator)) return {};
    std::erase(plain, separator);
  }
  if (mark < digits.size()) plain += '.';
  plain += text.substr(mark < digits.size() ? mark + 1 : mark);
  const std::optional<double> value = ParseNumber(plain);
  if (!value) return {};
  cell.kind = std::isfinite(*value) ? Cell::Kind::kNumber : Cell::Kind::kSpoilt;
  cell.value = sign * *value;
  return cell;
}

bool IsSpoiltNumber(std::string_view text) {
  if (text.starts_with('#')) return text.ends_with('!') || text.ends_with('?');
  const size_t end = text.find_last_of(kDigits) + 1;
  return IsOneOf(Trimmed(text.substr(end)),
                 {"nm", "um", "mm", "cm", "m", "km", "in", "ft", "px", "deg", "\"", "'"}) &&
         ParseLocalNumber(text.substr(0, end), DecimalMark::kUnknown).is_number();
}

}  // namespace

const char* ScanNumber(const char* first, const char* last, char point, double& value) {
  const fast_float::parse_options options(fast_float::chars_format::general, point);
  const auto [end, error] = fast_float::from_chars_advanced(first, last, value, options);
  return error == std::errc() ? end : nullptr;
}

std::optional<double> ParseNumber(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  if (const std::optional<double> value = ScanWhole(word)) return value;
  // Fortran writes 1.5D+03, and 1.5-103 where the exponent takes three digits.
  const size_t exponent = word.find_first_of("dD+-", 1);
  if (exponent == std::string_view::npos) return std::nullopt;
  const bool letter = absl::ascii_isalpha(word[exponent]);
  const bool has_point = word.find('.') < exponent;
  const bool has_sign = word.find_first_of("+-", exponent) != std::string_view::npos;
  if (letter ? !has_point && !has_sign : !has_point || word.size() != exponent + 4) {
    return std::nullopt;
  }
  return ScanWhole(std::string(word).replace(exponent, letter ? 1 : 0, "e"));
}

std::optional<int64_t> ParseCount(std::string_view word) {
  int64_t count = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), count);
  if (error != std::errc() || end != word.end() || count < 0) return std::nullopt;
  return count;
}

Cell ParseCell(std::string_view text, DecimalMark mark) {
  if (text.size() > kLongestNumber) return {};
  const std::string plain = PlainCharacters(text);
  if (MeansMissing(plain)) return {.kind = Cell::Kind::kMissing};
  if (const std::optional<double> value = ParseNumber(plain); value && !std::isfinite(*value)) {
    return {.kind = std::isnan(*value) ? Cell::Kind::kMissing : Cell::Kind::kSpoilt};
  }
  const Cell cell = ParseLocalNumber(plain, mark);
  if (!cell.is_number() && IsSpoiltNumber(plain)) return {.kind = Cell::Kind::kSpoilt};
  return cell;
}

}  // namespace skerry
