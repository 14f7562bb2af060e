// Solids and their messages.
#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "core/brep/solid.h"
#include "proto/skerry/v1/result.pb.h"

namespace skerry::mapping {

void WriteSolid(const Solid& solid, v1::Solid& message);

// `surfaces` are the member's, one for each face. An error's message starts with the field's name.
absl::StatusOr<Solid> ReadSolid(const v1::Solid& message, std::span<const Surface> surfaces);

}  // namespace skerry::mapping
