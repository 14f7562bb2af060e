// ASPRS LAS 1.0 to 1.4. Every point format starts with x, y and z as scaled 32-bit integers.
#include <array>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "core/base/status_macros.h"

namespace skerry::reading {
namespace {

// Byte offsets in the public header block.
enum LasOffset : size_t {
  kLasMajor = 24,
  kLasMinor = 25,
  kLasPointsStart = 96,
  kLasPointFormat = 104,
  kLasRecordSize = 105,
  kLasLegacyCount = 107,
  kLasScales = 131,
  kLasOrigin = 155,
  kLasShortestHeader = 227,
  kLasCount = 247,  // From version 1.4.
};

}  // namespace

absl::StatusOr<CloudFile> ReadLas(const Source& source) {
  const std::string_view bytes = source.bytes;
  if (bytes.size() < kLasShortestHeader || !bytes.starts_with("LASF")) {
    return Damaged("it has no whole LAS header");
  }
  if ((bytes[kLasPointFormat] & 0xC0) != 0) {
    return BadFile(
        "this is LAZ, which Skerry does not read. Convert it to LAS, as with "
        "`pdal translate in.laz out.las` or `laszip -i in.laz -o out.las`.");
  }
  const size_t start = LoadLittleEndian<uint32_t>(bytes, kLasPointsStart);
  const size_t stride = LoadLittleEndian<uint16_t>(bytes, kLasRecordSize);
  if (start < kLasShortestHeader || start > bytes.size() || stride < 3 * sizeof(int32_t)) {
    return Damaged("its header does not lead to any point records");
  }
  int64_t count = LoadLittleEndian<uint32_t>(bytes, kLasLegacyCount);
  if (count == 0 && bytes[kLasMinor] >= 4 && start >= kLasCount + sizeof(int64_t)) {
    count = LoadLittleEndian<int64_t>(bytes, kLasCount);
  }
  const int64_t held = (bytes.size() - start) / stride;
  if (count < 0 || count > held) return CutShort("points", count, held);

  PointSink sink(3);
  SKERRY_RETURN_IF_ERROR(sink.Expect(count));
  const auto scale = LoadLittleEndian<std::array<double, 3>>(bytes, kLasScales);
  const auto origin = LoadLittleEndian<std::array<double, 3>>(bytes, kLasOrigin);
  for (int64_t i = 0; i < count; ++i) {
    const auto steps = LoadLittleEndian<std::array<int32_t, 3>>(bytes, start + i * stride);
    std::array<double, 3> point;
    for (int k = 0; k < 3; ++k) point[k] = steps[k] * scale[k] + origin[k];
    sink.Add(point.data());
  }
  SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, sink.Finish({}));
  cloud.format = absl::StrFormat("LAS %d.%d", bytes[kLasMajor], bytes[kLasMinor]);
  return WithFixedColumns(std::move(cloud), source.columns);
}

}  // namespace skerry::reading
