#include "client/formats/text/lines.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace skerry {

LineReader::LineReader(std::string_view text)
    : text_(text), next_feed_(text.find('\n')), next_return_(text.find('\r')) {}

bool LineReader::Next(std::string_view& line) {
  if (place_ == text_.size()) return false;
  if (next_feed_ < place_) next_feed_ = text_.find('\n', place_);
  if (next_return_ < place_) next_return_ = text_.find('\r', place_);
  const size_t end = std::min({next_feed_, next_return_, text_.size()});
  line = text_.substr(place_, end - place_);
  const bool both = end == next_return_ && end + 1 == next_feed_;
  place_ = std::min(end + (both ? 2 : 1), text_.size());
  ++number_;
  return true;
}

std::string_view Trimmed(std::string_view text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view TakeWord(std::string_view& text) {
  size_t begin = 0;
  while (begin < text.size() && IsBlank(text[begin])) ++begin;
  size_t end = begin;
  while (end < text.size() && !IsBlank(text[end])) ++end;
  const std::string_view word = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return word;
}

std::vector<std::string_view> Words(std::string_view text) {
  std::vector<std::string_view> words;
  for (std::string_view word; !(word = TakeWord(text)).empty();) words.push_back(word);
  return words;
}

std::string LowerCase(std::string_view text) {
  std::string lower(text);
  absl::AsciiStrToLower(&lower);
  return lower;
}

}  // namespace skerry
