#include "client/formats/read.h"

#include "client/formats/readers/detect.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/file_bytes.h"
#include "client/formats/text/encoding.h"
#include "core/base/status_macros.h"

namespace skerry {
namespace {

// "scan.ply.gz" gives "ply".
std::string InnerExtension(std::string_view name) {
  if (Extension(name) == "gz") name.remove_suffix(3);
  return Extension(name);
}

absl::Status WithFileName(std::string_view name, const absl::Status& status) {
  return {status.code(),
          (name == "-" ? "standard input" : Printable(name)) + std::string(status.message())};
}

// Moves the points' last coordinate to `groups`.
absl::Status SplitOffGroups(CloudFile& cloud) {
  const int dimension = static_cast<int>(cloud.columns.size());
  if (cloud.points.dimension() == dimension) {
    return reading::BadFile(
        "--group needs a column of labels, which this format (%s) does not give. Save the points "
        "as CSV, PLY, PCD or NPY, or use --components auto.",
        cloud.format);
  }
  Points points(dimension);
  for (int row = 0; row < cloud.points.size(); ++row) {
    points.Append(cloud.points[row]);
    cloud.groups.push_back(cloud.points[row][dimension]);
  }
  cloud.points = std::move(points);
  return absl::OkStatus();
}

absl::StatusOr<CloudFile> ParseSource(reading::Source source) {
  const bool grouped = !source.group.empty();
  std::string unpacked;
  const bool packed = reading::IsGzip(source.bytes);
  if (packed) {
    SKERRY_ASSIGN_OR_RETURN(unpacked, reading::Gunzip(source.bytes, source.extension));
    source.bytes = unpacked;
  }
  SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, reading::ReadAnyFormat(std::move(source)));
  if (packed) cloud.format += ", gzip";
  if (cloud.points.empty()) {
    if (cloud.dropped_rows == 0) return reading::BadFile("no points in the file.");
    return reading::BadFile(
        "no points: every row has a missing or NaN coordinate. Choose others with --columns.");
  }
  if (grouped) SKERRY_RETURN_IF_ERROR(SplitOffGroups(cloud));
  if (cloud.dropped_rows > 0) {
    cloud.notices.push_back(absl::StrFormat("Dropped %d row%s with a missing or NaN coordinate.",
                                            cloud.dropped_rows,
                                            cloud.dropped_rows == 1 ? "" : "s"));
  }
  return cloud;
}

}  // namespace

absl::StatusOr<CloudFile> ReadCloud(const std::string& path,
                                    const std::vector<std::string>& columns,
                                    const std::string& group) {
  const absl::StatusOr<reading::FileBytes> file =
      reading::FileBytes::Open(path, InnerExtension(path));
  if (!file.ok()) return WithFileName(path, file.status());
  return ParseCloud(path, file->view(), columns, group);
}

absl::StatusOr<CloudFile> ParseCloud(std::string_view name, std::string_view bytes,
                                     const std::vector<std::string>& columns,
                                     const std::string& group) {
  absl::StatusOr<CloudFile> cloud = ParseSource({bytes, InnerExtension(name), columns, group});
  if (!cloud.ok()) return WithFileName(name, cloud.status());
  return cloud;
}

}  // namespace skerry
