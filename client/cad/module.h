// The entry to libskerry_cad.so. It passes C++ types, so both sides must come from one build.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/brep/solid.h"
#include "core/spline/curve.h"
#include "core/spline/surface.h"

namespace skerry::cad {

enum class Format { kStep, kIges };

struct Model {
  Format format = Format::kStep;
  std::string name;  // Printable ASCII.
  std::string unit;  // The file's, by Open CASCADE's name for it.
  // In three dimensions and in millimetres.
  std::vector<Curve> curves;
  std::vector<Surface> surfaces;
  std::optional<Solid> solid = {};  // If there is one, it is written in place of its `surfaces`.
};

}  // namespace skerry::cad

// Thread-safe.
extern "C" void SkerryWriteCad(const skerry::cad::Model& model, absl::StatusOr<std::string>& bytes);
