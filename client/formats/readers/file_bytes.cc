#include "client/formats/readers/file_bytes.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

#include <cerrno>
#include <span>
#include <system_error>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/functional/function_ref.h"
#include "client/formats/readers/detect.h"
#include "client/formats/readers/errors.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

constexpr size_t kMostStreamBytes = size_t{4} << 30;

absl::Status CannotRead() {
  return BadFile("cannot read it: %s.", std::generic_category().message(errno));
}

// Collects what `fill` puts in a block, until that is nothing.
absl::StatusOr<std::string> Drain(absl::FunctionRef<absl::StatusOr<size_t>(std::span<char>)> fill,
                                  std::string_view extension) {
  std::string bytes;
  std::vector<char> block(256 << 10);
  size_t line_start = 0;
  while (true) {
    SKERRY_ASSIGN_OR_RETURN(const size_t size, fill(block));
    if (size == 0) return bytes;
    const size_t line_end = std::string_view(block.data(), size).find_last_of("\r\n");
    if (line_end != std::string_view::npos) line_start = bytes.size() + line_end;
    bytes.append(block.data(), size);
    if (bytes.size() - line_start > 4 * kMaxLineBytes && !IsGzip(bytes) &&
        MustHaveShortLines(bytes, extension)) {
      return BadFile("a line is longer than the limit of 1 MiB. Write one point on each line.");
    }
    if (bytes.size() > kMostStreamBytes) {
      return BadFile("it is past the limit of 4 GiB for a pipe or gzip. Unpack it into a file.");
    }
  }
}

}  // namespace

absl::StatusOr<FileBytes> FileBytes::Open(const std::string& path, std::string_view extension) {
  const int file = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return CannotRead();
  const absl::Cleanup closer = [file] { close(file); };
  FileBytes bytes;
  struct stat status {};
  if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && lseek(file, 0, SEEK_CUR) == 0) {
    const size_t size = bytes.mapped_size_ = status.st_size;
    if (void* start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0); start != MAP_FAILED) {
      madvise(start, size, MADV_SEQUENTIAL);
      bytes.mapping_ = {static_cast<char*>(start), [size](char* mapped) { munmap(mapped, size); }};
      return bytes;
    }
  }
  const auto fill = [file](std::span<char> block) -> absl::StatusOr<size_t> {
    const ssize_t size = TEMP_FAILURE_RETRY(read(file, block.data(), block.size()));
    if (size < 0) return CannotRead();
    return size;
  };
  SKERRY_ASSIGN_OR_RETURN(bytes.copy_, Drain(fill, extension));
  return bytes;
}

bool IsGzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B\x08"); }

absl::StatusOr<std::string> Gunzip(std::string_view bytes, std::string_view extension) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK)
    return absl::ResourceExhaustedError(": out of memory.");
  const absl::Cleanup ender = [&stream] { inflateEnd(&stream); };
  bool ended = false;
  const auto fill = [&](std::span<char> block) -> absl::StatusOr<size_t> {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    while (!ended && stream.avail_out > 0) {
      stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
      const uInt offered = stream.avail_in = std::min(bytes.size(), block.size());
      const int code = inflate(&stream, Z_NO_FLUSH);
      bytes.remove_prefix(offered - stream.avail_in);
      if (code == Z_STREAM_END) {
        ended = !IsGzip(bytes) || inflateReset(&stream) != Z_OK;  // Members may be concatenated.
      } else if (code != Z_OK) {
        return Damaged("its gzip stream cannot be unpacked to the end");
      }
    }
    return block.size() - stream.avail_out;
  };
  return Drain(fill, extension);
}

}  // namespace skerry::reading
