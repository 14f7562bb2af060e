// Cuts text into lines, and lines into words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace skerry {

// Lines may end in LF, CR LF or CR, in any mix. A copy keeps its own place.
class LineReader {
 public:
  explicit LineReader(std::string_view text);

  // Gives the next line without its end; false when there is none.
  bool Next(std::string_view& line);
  // Of the line last given, from 1.
  int64_t number() const { return number_; }
  std::string_view rest() const { return text_.substr(place_); }

 private:
  std::string_view text_;
  size_t place_ = 0;
  size_t next_feed_;  // Remembered, so that a kind of line end that is absent is sought only once.
  size_t next_return_;
  int64_t number_ = 0;
};

// Spaces, tabs, and the control characters that exports leave behind.
inline bool IsBlank(char c) { return static_cast<unsigned char>(c) <= ' '; }

std::string_view Trimmed(std::string_view text);

// Removes the first word from `text` and returns it; empty if none is left.
std::string_view TakeWord(std::string_view& text);

std::vector<std::string_view> Words(std::string_view text);

// Changes only ASCII letters.
std::string LowerCase(std::string_view text);

}  // namespace skerry
