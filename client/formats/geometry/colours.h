// The colour scales of deviations, in the report and in measured clouds. Both stay readable with
// red-green colour blindness.
#pragma once

#include <array>
#include <cstdint>

namespace skerry {

using Colour = std::array<uint8_t, 3>;
using ColourScale = std::array<Colour, 7>;  // Evenly spaced stops.

// From -range through 0 to +range.
inline constexpr ColourScale kSidedColours = {{{37, 52, 148},
                                               {44, 118, 200},
                                               {116, 184, 226},
                                               {205, 214, 206},
                                               {247, 184, 98},
                                               {228, 100, 48},
                                               {158, 20, 44}}};

// From 0 to range.
inline constexpr ColourScale kUnsidedColours = {{{44, 118, 200},
                                                 {84, 168, 214},
                                                 {150, 204, 190},
                                                 {240, 206, 110},
                                                 {242, 154, 70},
                                                 {216, 84, 46},
                                                 {158, 20, 44}}};

}  // namespace skerry
