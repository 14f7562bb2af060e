// What the writers share.
#pragma once

#include <span>
#include <string>

#include "client/formats/export_request.h"

namespace skerry::writing {

// How finely curves and faces are written out as points.
inline constexpr int kCurveSamples = 1000;
inline constexpr int kFaceCells = 60'000;

// Appends the fewest digits that read back as the same numbers, with `separator` between them.
void AppendNumbers(std::span<const double> values, char separator, std::string& out);

template <class T>
void AppendBinary(T value, std::string& out) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

// The points along each of the member's curves; or its faired points, as they are.
std::vector<Points> Polylines(const Member& member);

// The source's name without its folder, printable and short.
std::string ModelName(const ExportRequest& request);

// As ModelName, in plain ASCII without backslashes.
std::string AsciiModelName(const ExportRequest& request);

}  // namespace skerry::writing
