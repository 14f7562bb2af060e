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

absl::StatusOr<CloudFile> ParseSource(reading::Source source) {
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
  if (cloud.dropped_rows > 0) {
    cloud.notices.push_back(absl::StrFormat("Dropped %d row%s with a missing or NaN coordinate.",
                                            cloud.dropped_rows,
                                            cloud.dropped_rows == 1 ? "" : "s"));
  }
  return cloud;
}

}  // namespace

absl::StatusOr<CloudFile> ReadCloud(const std::string& path,
                                    const std::vector<std::string>& columns) {
  const absl::StatusOr<reading::FileBytes> file =
      reading::FileBytes::Open(path, InnerExtension(path));
  if (!file.ok()) return WithFileName(path, file.status());
  return ParseCloud(path, file->view(), columns);
}

absl::StatusOr<CloudFile> ParseCloud(std::string_view name, std::string_view bytes,
                                     const std::vector<std::string>& columns) {
  absl::StatusOr<CloudFile> cloud = ParseSource({bytes, InnerExtension(name), columns});
  if (!cloud.ok()) return WithFileName(name, cloud.status());
  return cloud;
}

}  // namespace skerry
