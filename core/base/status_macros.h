#pragma once

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#define SKERRY_RETURN_IF_ERROR(expression)                                \
  do {                                                                    \
    if (absl::Status skerry_status = (expression); !skerry_status.ok()) { \
      return skerry_status;                                               \
    }                                                                     \
  } while (false)

// SKERRY_ASSIGN_OR_RETURN(const Plan plan, Unpack<Plan>(bytes));
#define SKERRY_ASSIGN_OR_RETURN(target, ...) \
  SKERRY_ASSIGN_OR_RETURN_AS(SKERRY_JOIN(skerry_value_, __LINE__), target, __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define SKERRY_ASSIGN_OR_RETURN_AS(holder, target, ...) \
  auto holder = (__VA_ARGS__);                          \
  if (!holder.ok()) return holder.status();             \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)

#define SKERRY_JOIN(a, b) SKERRY_JOIN_EXPANDED(a, b)
#define SKERRY_JOIN_EXPANDED(a, b) a##b
