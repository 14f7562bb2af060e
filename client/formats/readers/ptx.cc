// Leica's PTX: one or more scans, each a header and then a row for every cell of its grid.
#include <array>
#include <optional>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"

namespace skerry::reading {
namespace {

// Reads the scan whose header starts with `first_line`, and counts its cells with no return.
absl::Status ReadPtxScan(std::string_view first_line, LineReader& lines, PointSink& sink,
                         int64_t& empty_cells) {
  const int64_t first_row = lines.number();
  const std::optional<int64_t> columns = ParseCount(first_line);
  const std::optional<int64_t> rows = ParseCount(NextFilledLine(lines));
  int64_t count = 0;
  if (!columns || !rows || __builtin_mul_overflow(*columns, *rows, &count)) {
    return BadRow(first_row, "a PTX scan must start with its numbers of columns and rows. Fix it.");
  }
  // The scanner's place and axes come first. The matrix after them multiplies row vectors.
  std::array<std::array<double, 3>, 8> header;
  for (std::array<double, 3>& values : header) {
    std::string_view line = NextFilledLine(lines);
    if (line.empty()) return Damaged("it ends inside a scan's header");
    SKERRY_RETURN_IF_ERROR(TakeNumbers(line, lines.number(), values));
  }
  for (int64_t i = 0; i < count && !sink.full(); ++i) {
    std::string_view line = NextFilledLine(lines);
    if (line.empty()) return CutShort("points", count, i);
    std::array<double, 3> local;
    SKERRY_RETURN_IF_ERROR(TakeNumbers(line, lines.number(), local));
    if (local == std::array<double, 3>{}) {
      ++empty_cells;
      continue;
    }
    std::array<double, 3> point = header[7];
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) point[k] += local[j] * header[4 + j][k];
    }
    sink.Add(point.data());
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<CloudFile> ReadPtx(const Source& source) {
  LineReader lines(source.bytes);
  PointSink sink(3);
  int64_t empty_cells = 0;
  for (std::string_view line; !sink.full() && !(line = NextFilledLine(lines)).empty();) {
    SKERRY_RETURN_IF_ERROR(ReadPtxScan(line, lines, sink, empty_cells));
  }
  SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, sink.Finish({}));
  cloud.format = "PTX";
  cloud.dropped_rows += empty_cells;
  return WithFixedColumns(std::move(cloud), source.columns);
}

}  // namespace skerry::reading
