// The changes of structure that the search tries on a chain.
#pragma once

#include <vector>

#include "core/outline/chain.h"
#include "core/outline/track.h"

namespace skerry::outline {

// An edit replaces at most this many links.
inline constexpr int kLongestEdit = 4;

// Variants of `chain` that differ from link `site` on, or at its start: with a join tangent or not,
// a link straight or bent, links merged, dropped or split, or a corner rounded or chamfered. They
// are not yet adjusted, and their rows lie within two links of their place. Those that plainly
// cannot pay at this `price` of a parameter are left out.
std::vector<Chain> EditsAt(const Chain& chain, int site, const Track& track, double price);

}  // namespace skerry::outline
