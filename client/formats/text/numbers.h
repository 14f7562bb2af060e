// Numbers as programs and people write them. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace skerry {

// Reads a number in C's notation, with `point` as its decimal mark, from the start of
// [first, last). Returns its end, or null.
const char* ScanNumber(const char* first, const char* last, char point, double& value);

// The whole of `word` in C's or Fortran's notation. It may be NaN or infinite.
std::optional<double> ParseNumber(std::string_view word);

// The whole of `word` as a whole number from 0 up.
std::optional<int64_t> ParseCount(std::string_view word);

enum class DecimalMark { kUnknown, kPoint, kComma };

// What one cell of a table holds.
struct Cell {
  enum class Kind {
    kNumber,
    kMissing,  // Empty, NaN, NA and the like.
    kSpoilt,   // Meant as a number, but not usable: "12 mm", "inf", "#DIV/0!".
    kText,
  };
  Kind kind = Kind::kText;
  double value = 0;
  DecimalMark mark = DecimalMark::kUnknown;  // The mark that `value` takes for the decimal one.
  bool ambiguous = false;                    // As "1,234" is: that mark might group thousands.

  bool is_number() const { return kind == Kind::kNumber; }
};

// Also reads decimal commas, grouped thousands, typographic and accountants' signs, and full-width
// digits. An ambiguous cell is read by the table's `mark`, or as a decimal if that is unknown.
Cell ParseCell(std::string_view text, DecimalMark mark = DecimalMark::kUnknown);

}  // namespace skerry
