// The Point Cloud Library's format. VIEWPOINT describes the sensor, and is not applied.
#include <liblzf/lzf.h>

#include <algorithm>
#include <map>
#include <optional>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

constexpr int64_t kMostPcdValues = 1 << 16;

struct PcdHeader {
  std::string encoding;
  int64_t count = 0;
  size_t record_size = 0;
  std::vector<Column> columns;  // A field with COUNT n is n columns.
  std::vector<BinaryField> fields;
};

using PcdEntries = std::map<std::string, std::vector<std::string_view>>;

std::optional<int64_t> PcdNumber(PcdEntries& entries, const std::string& key, size_t index,
                                 std::optional<int64_t> otherwise) {
  const std::vector<std::string_view>& words = entries[key];
  if (words.empty()) return otherwise;
  return index < words.size() ? ParseCount(words[index]) : std::nullopt;
}

absl::Status AddPcdField(PcdEntries& entries, size_t index, PcdHeader& header) {
  const std::string name = Printable(entries["fields"][index]);
  const std::optional<int64_t> size = PcdNumber(entries, "size", index, 4);
  const std::optional<int64_t> repeats = PcdNumber(entries, "count", index, 1);
  const std::vector<std::string_view>& types = entries["type"];
  if (!size || *size < 1 || *size > 8 || !repeats ||
      *repeats > kMostPcdValues - std::ssize(header.fields) ||
      (!types.empty() && index >= types.size())) {
    return Damaged("its header has no valid SIZE, TYPE and COUNT for the field " + Quoted(name));
  }
  const ScalarType type{types.empty() ? 'f' : LowerCase(types[index])[0],
                        static_cast<size_t>(*size)};
  // Compressed data holds all of one field, then all of the next.
  const bool by_field = header.encoding == "binary_compressed";
  const size_t start = header.record_size * (by_field ? header.count : 1);
  for (int64_t i = 0; i < *repeats; ++i) {
    header.columns.push_back(
        {*repeats == 1 ? name : absl::StrFormat("%.40s:%d", name, i), name != "_"});
    header.fields.push_back({type, start + i * type.size, *repeats * type.size});
  }
  header.record_size += *repeats * type.size;
  return absl::OkStatus();
}

absl::StatusOr<PcdHeader> ReadPcdHeader(LineReader& lines) {
  PcdEntries entries;
  while (entries["data"].empty()) {
    std::string_view line = NextFilledLine(lines);
    if (line.empty() || entries.size() > 32) return Damaged("its PCD header has no DATA line");
    if (line.size() > kMaxLineBytes) return LineTooLong(lines.number());
    const std::string key = LowerCase(TakeWord(line));
    entries[key == "columns" ? "fields" : key] = Words(line);
  }
  PcdHeader header;
  header.encoding = LowerCase(entries["data"][0]);
  const int64_t width = PcdNumber(entries, "width", 0, 0).value_or(0);
  const int64_t height = PcdNumber(entries, "height", 0, 1).value_or(1);
  int64_t cells = 0;
  const bool overflows = __builtin_mul_overflow(width, height, &cells);
  const std::optional<int64_t> count = PcdNumber(entries, "points", 0, cells);
  if (overflows || !count) return Damaged("its header gives no valid number of POINTS");
  header.count = *count;
  for (size_t i = 0; i < entries["fields"].size(); ++i) {
    SKERRY_RETURN_IF_ERROR(AddPcdField(entries, i, header));
  }
  if (header.encoding != "binary_compressed") {
    for (BinaryField& field : header.fields) field.stride = header.record_size;
  }
  return header;
}

absl::Status ReadPcdText(const PcdHeader& header, LineReader& lines, std::span<const int> chosen,
                         PointSink& sink) {
  if (header.count <= lines.rest().size() / header.fields.size()) {
    SKERRY_RETURN_IF_ERROR(sink.Expect(header.count));
  }
  std::vector<double> values(std::ranges::max(chosen) + 1);
  std::vector<double> point(chosen.size());
  for (int64_t i = 0; i < header.count; ++i) {
    std::string_view line = NextFilledLine(lines);
    if (line.empty()) return CutShort("points", header.count, i);
    SKERRY_RETURN_IF_ERROR(TakeNumbers(line, lines.number(), values));
    for (size_t k = 0; k < chosen.size(); ++k) point[k] = values[chosen[k]];
    sink.Add(point.data());
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> InflatePcd(std::string_view data) {
  constexpr uint64_t kBestLzfRatio = 88;  // Three bytes can stand for at most 264.
  if (data.size() < 8) return Damaged("it ends before its compressed points");
  const auto packed = LoadLittleEndian<uint32_t>(data, 0);
  const auto size = LoadLittleEndian<uint32_t>(data, 4);
  if (packed > data.size() - 8) return CutShort("compressed bytes", packed, data.size() - 8);
  if (size > packed * kBestLzfRatio) return Damaged("its compressed size is impossible");
  std::string bytes(size, 0);
  if (size > 0 && lzf_decompress(data.data() + 8, packed, bytes.data(), size) != size) {
    return Damaged("its points cannot be decompressed");
  }
  return bytes;
}

absl::Status ReadPcdBinary(const PcdHeader& header, std::string_view data,
                           std::span<const int> chosen, PointSink& sink) {
  std::string inflated;
  if (header.encoding == "binary_compressed") {
    SKERRY_ASSIGN_OR_RETURN(inflated, InflatePcd(data));
    data = inflated;
  } else if (header.encoding != "binary") {
    return Damaged("its DATA is the unknown " + Quoted(header.encoding));
  }
  const int64_t held = data.size() / header.record_size;
  if (held < header.count) return CutShort("points", header.count, held);
  return GatherRecords(data, header.count, header.fields, chosen, sink);
}

}  // namespace

absl::StatusOr<CloudFile> ReadPcd(const Source& source) {
  LineReader lines(source.bytes);
  SKERRY_ASSIGN_OR_RETURN(const PcdHeader header, ReadPcdHeader(lines));
  const bool text = header.encoding == "ascii";
  CloudFile cloud;
  cloud.format = text                          ? "PCD, ASCII"
                 : header.encoding == "binary" ? "PCD, binary"
                                               : "PCD, compressed";
  SKERRY_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          ChooseColumnsAndGroup(header.columns, source, 3, cloud));
  PointSink sink(chosen.size());
  SKERRY_RETURN_IF_ERROR(text ? ReadPcdText(header, lines, chosen, sink)
                              : ReadPcdBinary(header, lines.rest(), chosen, sink));
  return sink.Finish(std::move(cloud));
}

}  // namespace skerry::reading
