#include "client/formats/readers/records.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "client/formats/readers/errors.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"

namespace skerry::reading {
namespace {

// An IEEE 754 number of 16 bits.
struct Half {
  uint16_t bits;

  explicit operator double() const {
    const int exponent = bits >> 10 & 31;
    const int fraction = (bits & 1023) + (exponent > 0 ? 1024 : 0);
    const double size = exponent == 31 ? NAN : std::ldexp(fraction, std::max(exponent, 1) - 25);
    return bits >> 15 != 0 ? -size : size;
  }
};

template <class T>
void LoadMany(const char* in, size_t stride, bool swap, int count, double* out, size_t step) {
  for (int i = 0; i < count; ++i, in += stride) {
    T value;
    if (swap) {
      std::array<char, sizeof(T)> bytes;
      std::reverse_copy(in, in + sizeof(T), bytes.begin());
      value = std::bit_cast<T>(bytes);
    } else {
      std::memcpy(&value, in, sizeof(T));
    }
    out[i * step] = static_cast<double>(value);
  }
}

using Loader = decltype(&LoadMany<double>);

Loader FindLoader(const ScalarType& type) {
  constexpr std::array<std::array<Loader, 4>, 3> kLoaders = {{
      {nullptr, LoadMany<Half>, LoadMany<float>, LoadMany<double>},
      {LoadMany<int8_t>, LoadMany<int16_t>, LoadMany<int32_t>, LoadMany<int64_t>},
      {LoadMany<uint8_t>, LoadMany<uint16_t>, LoadMany<uint32_t>, LoadMany<uint64_t>},
  }};
  const size_t kind = std::string_view("fiu").find(type.kind);
  if (kind >= kLoaders.size() || !std::has_single_bit(type.size) || type.size > 8) return nullptr;
  return kLoaders[kind][std::countr_zero(type.size)];
}

}  // namespace

bool ScalarType::IsKnown() const { return FindLoader(*this) != nullptr; }

double ScalarType::Load(const char* bytes) const {
  double value = 0;
  FindLoader (*this)(bytes, 0, big_endian, 1, &value, 0);
  return value;
}

absl::Status GatherRecords(std::string_view data, int64_t count,
                           std::span<const BinaryField> fields, std::span<const int> chosen,
                           PointSink& sink) {
  for (const int index : chosen) {
    if (!fields[index].type.IsKnown()) {
      return BadFile("column %d does not hold numbers. Choose others with --columns.", index + 1);
    }
  }
  SKERRY_RETURN_IF_ERROR(sink.Expect(count));
  constexpr int64_t kBlockRows = 512;
  std::vector<double> block(kBlockRows * chosen.size());
  for (int64_t first = 0; first < count; first += kBlockRows) {
    const int rows = std::min(kBlockRows, count - first);
    for (size_t k = 0; k < chosen.size(); ++k) {
      const auto& [type, offset, stride] = fields[chosen[k]];
      FindLoader(type)(data.data() + offset + first * stride, stride, type.big_endian, rows,
                       &block[k], chosen.size());
    }
    sink.Add(block.data(), rows);
  }
  return absl::OkStatus();
}

std::string_view NextFilledLine(LineReader& lines) {
  for (std::string_view line; lines.Next(line);) {
    line = Trimmed(line.substr(0, line.find('#')));
    if (!line.empty()) return line;
  }
  return {};
}

absl::Status TakeNumbers(std::string_view& line, int64_t row, std::span<double> values) {
  for (size_t k = 0; k < values.size(); ++k) {
    const std::string_view word = TakeWord(line);
    std::optional<double> value = ParseNumber(word);
    if (!value) {  // Some exporters follow the user's locale.
      const Cell cell = ParseCell(word, DecimalMark::kComma);
      if (!cell.is_number()) return NotANumber(row, absl::StrFormat("value %d", k + 1), word);
      value = cell.value;
    }
    values[k] = *value;
  }
  return absl::OkStatus();
}

}  // namespace skerry::reading
