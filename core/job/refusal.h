#pragma once

#include "absl/status/status.h"
#include "absl/strings/str_format.h"

namespace skerry {

// The error for input that the user can mend. Its message names the cause and the way out.
template <class... Args>
absl::Status Refusal(const absl::FormatSpec<Args...>& format, const Args&... args) {
  return absl::InvalidArgumentError(absl::StrFormat(format, args...));
}

}  // namespace skerry
