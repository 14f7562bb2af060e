// The units that a LAS file's coordinate system states, as GeoTIFF keys or as well-known text.
#pragma once

#include <string_view>

namespace skerry::reading {

struct LasUnits {
  // In metres; 0 where the file does not say.
  double horizontal = 0;
  double vertical = 0;
  bool degrees = false;  // x and y are longitude and latitude.
};

// Requires a whole header. Records that are damaged say nothing.
LasUnits FindLasUnits(std::string_view bytes);

}  // namespace skerry::reading
