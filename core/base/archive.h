// Turns plain values into the bytes that pass between tasks, and back. Equal values give equal
// bytes. The format is private to one engine version: a job never mixes versions.
//
// Numbers, enums, strings, vectors, arrays, maps, pairs and optionals work as they are. A struct
// joins in by listing its fields:  auto Fields() { return std::tie(knots, control); }
// If it also has  bool IsWellFormed() const,  a value that fails that test is never unpacked.
#pragma once

#include <cstdint>
#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "absl/status/statusor.h"

namespace skerry {

using Bytes = std::string;

namespace archive_internal {

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;
template <class T>
concept Record = requires(T value) {
  value.Fields();
};
template <class T>
concept TupleLike = requires {
  std::tuple_size<T>::value;
};
template <class T>
concept Optional = requires(T value) {
  value.has_value();
};
template <class T>
concept Map = requires {
  typename T::mapped_type;
};

template <class T>
void Write(const T& value, Bytes& out) {
  if constexpr (Scalar<T>) {
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (Record<T>) {
    Write(const_cast<T&>(value).Fields(), out);
  } else if constexpr (TupleLike<T>) {
    std::apply([&out](const auto&... field) { (Write(field, out), ...); }, value);
  } else if constexpr (Optional<T>) {
    Write(value.has_value(), out);
    if (value) Write(*value, out);
  } else {
    using Element = typename T::value_type;
    Write(static_cast<uint64_t>(value.size()), out);
    if constexpr (Scalar<Element>) {
      if (value.empty()) return;
      out.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof(Element));
    } else {
      for (const Element& element : value) Write(element, out);
    }
  }
}

inline bool Take(std::string_view& in, void* out, size_t size) {
  if (size > in.size()) return false;
  if (size > 0) std::memcpy(out, in.data(), size);
  in.remove_prefix(size);
  return true;
}

template <class T>
bool Read(std::string_view& in, T& value) {
  if constexpr (std::is_same_v<T, bool>) {
    uint8_t byte = 0;
    if (!Read(in, byte)) return false;
    value = byte == 1;
    return byte <= 1;
  } else if constexpr (Scalar<T>) {
    return Take(in, &value, sizeof value);
  } else if constexpr (Record<T>) {
    auto fields = value.Fields();
    if (!Read(in, fields)) return false;
    if constexpr (requires { value.IsWellFormed(); }) return value.IsWellFormed();
    return true;
  } else if constexpr (TupleLike<T>) {
    return std::apply([&in](auto&... field) { return (Read(in, field) && ...); }, value);
  } else if constexpr (Optional<T>) {
    bool present = false;
    value.reset();
    return Read(in, present) && (!present || Read(in, value.emplace()));
  } else {
    uint64_t count = 0;
    if (!Read(in, count) || count > in.size()) return false;
    value.clear();
    if constexpr (Map<T>) {
      for (; count > 0; --count) {
        typename T::key_type key{};
        if (!Read(in, key) || !Read(in, value[key])) return false;
      }
    } else if constexpr (Scalar<typename T::value_type>) {
      value.resize(count);
      return Take(in, value.data(), count * sizeof(typename T::value_type));
    } else {
      for (; count > 0; --count) {
        if (!Read(in, value.emplace_back())) return false;
      }
    }
    return true;
  }
}

}  // namespace archive_internal

template <class T>
Bytes Pack(const T& value) {
  Bytes bytes;
  archive_internal::Write(value, bytes);
  return bytes;
}

// The error for bytes that no task of this job can have written.
inline absl::Status DamagedInput() {
  return absl::DataLossError("A task's input is damaged. Submit the job again.");
}

// Fails with DataLoss unless `bytes` holds exactly one T.
template <class T>
absl::StatusOr<T> Unpack(std::string_view bytes) {
  T value{};
  if (!archive_internal::Read(bytes, value) || !bytes.empty()) return DamagedInput();
  return value;
}

}  // namespace skerry
