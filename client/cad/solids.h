#pragma once

#include <TopoDS_Shape.hxx>

#include "core/brep/solid.h"

namespace skerry::cad {

// A solid for each body, with its cavities, or a shell where it is open. Its faces share their
// edges. Throws Standard_Failure.
TopoDS_Shape MakeSolid(const Solid& solid);

}  // namespace skerry::cad
