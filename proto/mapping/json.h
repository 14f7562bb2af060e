#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}

namespace skerry {

enum class JsonLayout {
  kIndented,  // A list of numbers, or a small message, stays on one line.
  kOneLine,
};

// The message in proto3 JSON, ending in a newline. Fields keep their own names, and are printed
// even when they hold their default, unless they can tell that they are unset. Doubles round-trip.
std::string PrintJson(const google::protobuf::Message& message,
                      JsonLayout layout = JsonLayout::kIndented);

// Skips fields that it does not know, which a newer version may have added.
absl::Status ParseJson(std::string_view text, google::protobuf::Message& message);

// `text` with each byte that is not part of valid UTF-8 replaced, so that it suits a string field.
std::string ValidUtf8(std::string_view text);

// ValidUtf8(text), quoted and escaped.
std::string JsonString(std::string_view text);

}  // namespace skerry
