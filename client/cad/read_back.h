// Open CASCADE's precision is a fixed 1e-7 mm, so a model that is very small, very large or far
// from the origin may not survive its own file. Such a file is read again before it is given out.
#pragma once

#include <TopoDS_Shape.hxx>
#include <string_view>

#include "client/cad/module.h"

namespace skerry::cad {

enum class Extent { kOrdinary, kTiny, kHuge, kFar };

Extent ExtentOf(const Model& model);

// Whether `bytes` read back as a valid shape with the faces and the area of `shape`; or, if that
// has no face, with its length.
bool ReadsBackAs(const TopoDS_Shape& shape, Format format, std::string_view bytes);

// The error for a model of this extent that no file holds. It names the way out.
absl::Status ExtentRefusal(Extent extent, Format format);

}  // namespace skerry::cad
