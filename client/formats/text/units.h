#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace skerry {

struct LengthUnit {
  std::string_view name;
  double millimetres;
  int dxf_code;          // For $INSUNITS.
  const char* cad_name;  // Open CASCADE's, for STEP and IGES.
  bool metric = true;
};

inline constexpr std::array<LengthUnit, 9> kLengthUnits = {{
    {"um", 1e-3, 13, "UM"},
    {"mm", 1, 4, "MM"},
    {"cm", 10, 5, "CM"},
    {"m", 1e3, 6, "M"},
    {"km", 1e6, 7, "KM"},
    {"mil", 0.0254, 9, "MIL", false},
    {"in", 25.4, 1, "INCH", false},
    {"ft", 304.8, 2, "FT", false},
    {"mi", 1609344, 3, "MI", false},
}};

// Null if there is none of that name.
inline const LengthUnit* FindUnit(std::string_view name) {
  const auto* unit = std::ranges::find(kLengthUnits, name, &LengthUnit::name);
  return unit == kLengthUnits.end() ? nullptr : unit;
}

}  // namespace skerry
