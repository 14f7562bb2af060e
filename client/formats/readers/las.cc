// ASPRS LAS 1.0 to 1.4. Every point format starts with x, y and z as scaled 32-bit integers.
#include <array>
#include <cmath>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/las_units.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/units.h"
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

// The mask, in byte kLasFlags of a record, of a point that is marked as deleted.
constexpr size_t kLasFlags = 15;

int WithheldMask(std::string_view bytes, size_t stride) {
  if (stride <= kLasFlags || bytes[kLasMinor] == 0) return 0;
  return bytes[kLasPointFormat] >= 6 ? 0x04 : 0x80;
}

// Names the cloud's unit, and gives z the unit of x and y.
void ApplyLasUnits(const LasUnits& units, CloudFile& cloud) {
  constexpr double kSameUnit = 1e-5;  // The US survey foot is 2e-6 longer than the foot.
  if (units.degrees) {
    cloud.notices.emplace_back(
        "x and y are longitude and latitude in degrees, but z is a length. Project the file first, "
        "as `pdal translate` can.");
    return;
  }
  const double metres = units.horizontal > 0 ? units.horizontal : units.vertical;
  for (const LengthUnit& unit : kLengthUnits) {
    if (std::abs(1e3 * metres / unit.millimetres - 1) < kSameUnit) cloud.unit = unit.name;
  }
  if (cloud.unit.empty()) {
    cloud.notices.emplace_back(
        "The file states no unit that Skerry knows, so CAD exports are in mm unless --units says "
        "otherwise.");
  } else if (cloud.unit == "ft" && metres > 0.3048 + 1e-8) {
    cloud.notices.emplace_back(
        "The file is in US survey feet. Exports keep its numbers and declare feet, which are 2 "
        "parts in a million shorter.");
  }
  if (units.vertical == 0 || std::abs(units.vertical / metres - 1) < kSameUnit) return;
  for (int row = 0; row < cloud.points.size(); ++row)
    cloud.points[row][2] *= units.vertical / metres;
  cloud.notices.push_back(absl::StrFormat(
      "z has another unit than x and y, so it is multiplied by %.7g.", units.vertical / metres));
}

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
  const int withheld = WithheldMask(bytes, stride);
  for (int64_t i = 0; i < count; ++i) {
    if (withheld != 0 && (bytes[start + i * stride + kLasFlags] & withheld) != 0) continue;
    const auto steps = LoadLittleEndian<std::array<int32_t, 3>>(bytes, start + i * stride);
    std::array<double, 3> point;
    for (int k = 0; k < 3; ++k) point[k] = steps[k] * scale[k] + origin[k];
    sink.Add(point.data());
  }
  SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, sink.Finish({}));
  if (count > 0 && sink.rows() == 0)
    return BadFile("no points: all %d are marked as withheld.", count);
  if (sink.rows() < count) {
    cloud.notices.push_back(absl::StrFormat(
        "Left out %d of %d points, which are marked as withheld.", count - sink.rows(), count));
  }
  ApplyLasUnits(FindLasUnits(bytes), cloud);
  cloud.format = absl::StrFormat("LAS %d.%d", bytes[kLasMajor], bytes[kLasMinor]);
  return WithFixedColumns(std::move(cloud), source.columns);
}

}  // namespace skerry::reading
