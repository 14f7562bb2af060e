// The two forms in which data enters the page: JSON, and packed arrays. page/data.js reads both.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace skerry::report {

// JSON text that is safe inside a <script> element.
class Json {
 public:
  // NOLINTBEGIN(google-explicit-constructor): values convert as they do in a literal.
  Json() = default;  // null
  Json(bool value);
  Json(int value);
  Json(double value);  // null unless finite.
  Json(const std::string& text);
  Json(const char* text) = delete;
  // NOLINTEND(google-explicit-constructor)

  static Json Object(std::initializer_list<std::pair<std::string_view, Json>> fields);
  static Json Array(const std::vector<Json>& items);
  // The array of convert(item) for each item.
  template <class Range, class Convert>
  static Json Map(const Range& range, Convert convert) {
    std::vector<Json> items;
    items.reserve(std::size(range));
    for (const auto& item : range) items.emplace_back(convert(item));
    return Array(items);
  }
  template <class Range>
  static Json List(const Range& range) {
    return Array({std::begin(range), std::end(range)});
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_ = "null";
};

// Arrays of rounded numbers, stored as differences between rows in variable-length bytes.
class ArrayPack {
 public:
  // Rounds to multiples of `step`. Rows are `width` values long. Returns what the page needs to
  // find the array again.
  Json Add(std::span<const double> values, int width, double step);

  // All of them, deflated and in base 64.
  std::string Text() const;

 private:
  std::string bytes_;
};

}  // namespace skerry::report
