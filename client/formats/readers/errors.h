// The readers' errors. ParseCloud puts the file's name before them.
#pragma once

#include <cstdint>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"

namespace skerry::reading {

template <class... Args>
absl::Status BadFile(const absl::FormatSpec<Args...>& format, const Args&... args) {
  return absl::InvalidArgumentError(": " + absl::StrFormat(format, args...));
}

// `row` is the line's number in the file, from 1.
template <class... Args>
absl::Status BadRow(int64_t row, const absl::FormatSpec<Args...>& format, const Args&... args) {
  return absl::InvalidArgumentError(absl::StrFormat(", row %d: ", row) +
                                    absl::StrFormat(format, args...));
}

absl::Status CutShort(std::string_view things, int64_t claimed, int64_t held);
absl::Status Damaged(std::string_view cause);
absl::Status NotANumber(int64_t row, std::string_view column, std::string_view text);
absl::Status LineTooLong(int64_t row);

}  // namespace skerry::reading
