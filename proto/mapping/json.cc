#include "proto/mapping/json.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace skerry {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Protobuf's own printer puts every coordinate on a line of its own, and is too slow for a front of
// long point sequences.
class JsonPrinter {
 public:
  std::string Print(const Message& message, JsonLayout layout) && {
    WriteMessage(message, layout == JsonLayout::kOneLine ? kSameLine : 0);
    text_ += '\n';
    return std::move(text_);
  }

 private:
  static constexpr int kSameLine = -1;  // As a depth: break no lines.
  static constexpr int kMostFieldsOnALine = 7;

  static int Deeper(int depth) { return depth == kSameLine ? depth : depth + 1; }

  static bool IsSmall(const google::protobuf::Descriptor& type) {
    for (int k = 0; k < type.field_count(); ++k) {
      const FieldDescriptor& field = *type.field(k);
      if (field.message_type() != nullptr && field.is_repeated() &&
          field.message_type()->containing_type() != &type) {
        return false;
      }
    }
    return type.field_count() <= kMostFieldsOnALine;
  }

  void BreakLine(int depth) {
    if (depth == kSameLine) return;
    text_ += '\n';
    text_.append(2 * depth, ' ');
  }

  // Starts an element of a list or object that lies at `depth`.
  void Separate(bool first, int depth) {
    if (!first) text_ += depth == kSameLine ? ", " : ",";
    BreakLine(Deeper(depth));
  }

  void WriteMessage(const Message& message, int depth) {
    const google::protobuf::Descriptor& type = *message.GetDescriptor();
    if (type.well_known_type() != google::protobuf::Descriptor::WELLKNOWNTYPE_UNSPECIFIED) {
      std::string json;
      text_ += google::protobuf::util::MessageToJsonString(message, &json).ok() ? json : "null";
      return;
    }
    if (depth > 0 && IsSmall(type)) depth = kSameLine;
    text_ += '{';
    bool first = true;
    for (int k = 0; k < type.field_count(); ++k) {
      const FieldDescriptor* field = type.field(k);
      if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
      Separate(std::exchange(first, false), depth);
      absl::StrAppend(&text_, "\"", field->name(), "\": ");
      if (field->is_map()) {
        WriteMap(message, field);
      } else if (field->is_repeated()) {
        WriteList(message, field, Deeper(depth));
      } else {
        WriteValue(message, field, -1, Deeper(depth));
      }
    }
    BreakLine(depth);
    text_ += '}';
  }

  void WriteList(const Message& message, const FieldDescriptor* field, int depth) {
    const int count = message.GetReflection()->FieldSize(message, field);
    if (count == 0 || field->message_type() == nullptr) depth = kSameLine;
    text_ += '[';
    for (int k = 0; k < count; ++k) {
      Separate(k == 0, depth);
      WriteValue(message, field, k, Deeper(depth));
    }
    BreakLine(depth);
    text_ += ']';
  }

  // Requires string keys. They are sorted, because a map's own order differs from run to run.
  void WriteMap(const Message& message, const FieldDescriptor* field) {
    std::vector<std::pair<std::string, const Message*>> entries;
    for (int k = 0; k < message.GetReflection()->FieldSize(message, field); ++k) {
      const Message& entry = message.GetReflection()->GetRepeatedMessage(message, field, k);
      entries.emplace_back(
          entry.GetReflection()->GetString(entry, field->message_type()->map_key()), &entry);
    }
    std::sort(entries.begin(), entries.end());
    text_ += '{';
    for (const auto& [key, entry] : entries) {
      Separate(entry == entries[0].second, kSameLine);
      WriteString(key);
      text_ += ": ";
      WriteValue(*entry, field->message_type()->map_value(), -1, kSameLine);
    }
    text_ += '}';
  }

  // Writes element `index` of a repeated field, or with -1 a singular one.
  void WriteValue(const Message& message, const FieldDescriptor* field, int index, int depth) {
    const google::protobuf::Reflection& reflection = *message.GetReflection();
#define SKERRY_FIELD(Type)                          \
  (index < 0 ? reflection.Get##Type(message, field) \
             : reflection.GetRepeated##Type(message, field, index))
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return WriteNumber(SKERRY_FIELD(Double));
      case FieldDescriptor::CPPTYPE_FLOAT:
        return WriteNumber(SKERRY_FIELD(Float));
      case FieldDescriptor::CPPTYPE_INT32:
        return absl::StrAppend(&text_, SKERRY_FIELD(Int32));
      case FieldDescriptor::CPPTYPE_UINT32:
        return absl::StrAppend(&text_, SKERRY_FIELD(UInt32));
      case FieldDescriptor::CPPTYPE_INT64:
        return absl::StrAppend(&text_, "\"", SKERRY_FIELD(Int64), "\"");
      case FieldDescriptor::CPPTYPE_UINT64:
        return absl::StrAppend(&text_, "\"", SKERRY_FIELD(UInt64), "\"");
      case FieldDescriptor::CPPTYPE_BOOL:
        return absl::StrAppend(&text_, SKERRY_FIELD(Bool) ? "true" : "false");
      case FieldDescriptor::CPPTYPE_ENUM:
        return WriteEnum(*field->enum_type(), SKERRY_FIELD(EnumValue));
      case FieldDescriptor::CPPTYPE_STRING:
        return WriteString(field->type() == FieldDescriptor::TYPE_BYTES
                               ? absl::Base64Escape(SKERRY_FIELD(String))
                               : SKERRY_FIELD(String));
      case FieldDescriptor::CPPTYPE_MESSAGE:
        return WriteMessage(SKERRY_FIELD(Message), depth);
    }
#undef SKERRY_FIELD
  }

  void WriteNumber(double value) {
    if (std::isnan(value)) return WriteString("NaN");
    if (std::isinf(value)) return WriteString(value > 0 ? "Infinity" : "-Infinity");
    char digits[32];
    // Protobuf's parser refuses a whole number that is written out and is too long for a double.
    const auto end = std::abs(value) < 1e15 ? std::to_chars(digits, std::end(digits), value)
                                            : std::to_chars(digits, std::end(digits), value,
                                                            std::chars_format::scientific);
    text_.append(digits, end.ptr);
    if (value == 0 && std::signbit(value)) text_ += ".0";  // "-0" would read as the integer 0.
  }

  void WriteEnum(const google::protobuf::EnumDescriptor& type, int number) {
    const google::protobuf::EnumValueDescriptor* value = type.FindValueByNumber(number);
    if (value == nullptr) return absl::StrAppend(&text_, number);
    WriteString(value->name());
  }

  void WriteString(std::string_view value) { text_ += JsonString(value); }

  std::string text_;
};

}  // namespace

std::string PrintJson(const Message& message, JsonLayout layout) {
  return JsonPrinter().Print(message, layout);
}

absl::Status ParseJson(std::string_view text, Message& message) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  const auto status =
      google::protobuf::util::JsonStringToMessage({text.data(), text.size()}, &message, options);
  if (status.ok()) return absl::OkStatus();
  const std::string reason = status.message().ToString();  // Later lines quote the input.
  return absl::InvalidArgumentError(reason.substr(0, std::min<size_t>(reason.find('\n'), 200)));
}

std::string JsonString(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : ValidUtf8(text)) {
    if (c == '"' || c == '\\') quoted += '\\';
    if (absl::ascii_iscntrl(c)) {
      absl::StrAppendFormat(&quoted, "\\u%04x", c);
    } else {
      quoted += c;
    }
  }
  return quoted + '"';
}

std::string ValidUtf8(std::string_view text) {
  std::string valid;
  while (true) {
    const int length =
        google::protobuf::internal::UTF8SpnStructurallyValid({text.data(), text.size()});
    valid += text.substr(0, length);
    if (length == text.size()) return valid;
    valid += "\uFFFD";
    text.remove_prefix(length + 1);
  }
}

}  // namespace skerry
