// Design intent: what the points cannot tell from parallel, square, equal or concentric becomes so.
#pragma once

#include <span>

#include "core/cloud/frame.h"
#include "core/outline/chain.h"

namespace skerry::outline {

// One outline of a part.
struct PlacedChain {
  Chain* chain = nullptr;  // Adjusted, with its moments.
  const Frame* frame = nullptr;
  double noise = 0;  // In its own frame.
};

// Gives one direction, radius or centre to the links, of any of the outlines, that agree on it
// within their noise. Lines that may lie along the axes do so. A relation is kept only if it holds
// exactly together with the others, and costs no more misfit than noise explains.
void ApplyIntent(std::span<const PlacedChain> outlines);

}  // namespace skerry::outline
