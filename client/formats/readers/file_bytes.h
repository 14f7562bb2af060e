// Gets at the bytes of files, pipes and gzip streams.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace skerry::reading {

// A whole file in memory: mapped where it can be, and else read.
class FileBytes {
 public:
  // "-" is standard input. `extension` helps to refuse an endless line early.
  static absl::StatusOr<FileBytes> Open(const std::string& path, std::string_view extension);

  std::string_view view() const {
    return mapping_ ? std::string_view(mapping_.get(), mapped_size_) : copy_;
  }

 private:
  std::unique_ptr<char, std::function<void(char*)>> mapping_;
  size_t mapped_size_ = 0;
  std::string copy_;
};

bool IsGzip(std::string_view bytes);

absl::StatusOr<std::string> Gunzip(std::string_view bytes, std::string_view extension);

}  // namespace skerry::reading
