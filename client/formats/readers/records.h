// Numbers in records of a fixed layout, binary or written out as words.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/formats/readers/point_sink.h"
#include "client/formats/text/lines.h"

namespace skerry::reading {

static_assert(std::endian::native == std::endian::little);

template <class T>
T LoadLittleEndian(std::string_view bytes, size_t offset) {
  T value;
  std::memcpy(&value, bytes.data() + offset, sizeof value);
  return value;
}

struct ScalarType {
  char kind = 'f';  // NumPy's letters: 'f', 'i' or 'u'.
  size_t size = 4;
  bool big_endian = false;

  bool IsKnown() const;
  // Requires a known type.
  double Load(const char* bytes) const;
};

// One coordinate of every record: record i has it at byte offset + i * stride.
struct BinaryField {
  ScalarType type;
  size_t offset = 0;
  size_t stride = 0;
};

// Adds `count` rows of the `chosen` fields. Requires that `data` holds them all.
absl::Status GatherRecords(std::string_view data, int64_t count,
                           std::span<const BinaryField> fields, std::span<const int> chosen,
                           PointSink& sink);

// The next line that holds more than blanks and a # comment, without the comment; or empty.
std::string_view NextFilledLine(LineReader& lines);

// Removes values.size() numbers from the start of `line`, which is row `row` of its file.
absl::Status TakeNumbers(std::string_view& line, int64_t row, std::span<double> values);

}  // namespace skerry::reading
