#pragma once

#include <TopoDS_Shape.hxx>
#include <cstdint>

namespace skerry::parts {

// A valid solid some 100 mm across: an extruded or revolved body with fillets or chamfers, and with
// holes, pockets and bosses. No edge is shorter than half a millimetre.
TopoDS_Shape RandomPart(uint64_t seed);

}  // namespace skerry::parts
