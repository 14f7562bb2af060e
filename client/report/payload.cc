#include "client/report/payload.h"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "client/formats/text/encoding.h"

namespace skerry::report {

Json::Json(bool value) : text_(value ? "true" : "false") {}

Json::Json(int value) : text_(std::to_string(value)) {}

Json::Json(double value) : text_(std::isfinite(value) ? absl::StrFormat("%.15g", value) : "null") {}

Json::Json(const std::string& text)
    : text_(
          "\"" +
          absl::StrReplaceAll(Printable(text), {{"\\", "\\\\"}, {"\"", "\\\""}, {"<", "\\u003c"}}) +
          "\"") {}

Json Json::Object(std::initializer_list<std::pair<std::string_view, Json>> fields) {
  Json object;
  object.text_ = "{";
  for (const auto& [name, value] : fields) {
    if (object.text_.size() > 1) object.text_ += ',';
    absl::StrAppendFormat(&object.text_, "\"%s\":%s", name, value.text_);
  }
  object.text_ += '}';
  return object;
}

Json Json::Array(const std::vector<Json>& items) {
  Json array;
  array.text_ = "[";
  for (const Json& item : items) {
    if (array.text_.size() > 1) array.text_ += ',';
    array.text_ += item.text_;
  }
  array.text_ += ']';
  return array;
}

Json ArrayPack::Add(std::span<const double> values, int width, double step) {
  constexpr double kMostSteps = 1 << 28;  // The page decodes in 32 bits.
  const int offset = bytes_.size();
  std::vector<int32_t> previous(width);
  for (size_t i = 0; i < values.size(); ++i) {
    const double steps =
        std::isnan(values[i]) ? 0 : std::clamp(values[i] / step, -kMostSteps, kMostSteps);
    const int32_t whole = std::lround(steps);
    const int32_t change = whole - std::exchange(previous[i % width], whole);
    uint32_t code = change < 0 ? -2 * change - 1 : 2 * change;
    for (; code >= 128; code >>= 7) bytes_ += static_cast<char>(code | 128);
    bytes_ += static_cast<char>(code);
  }
  return Json::Object({{"offset", offset},
                       {"count", static_cast<int>(values.size())},
                       {"width", width},
                       {"step", step}});
}

std::string ArrayPack::Text() const {
  uLongf size = compressBound(bytes_.size());
  std::string deflated(size, 0);
  compress2(reinterpret_cast<Bytef*>(deflated.data()), &size,
            reinterpret_cast<const Bytef*>(bytes_.data()), bytes_.size(), 4);
  deflated.resize(size);
  return absl::Base64Escape(deflated);
}

}  // namespace skerry::report
