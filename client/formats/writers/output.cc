#include "client/formats/writers/output.h"

#include <array>
#include <charconv>

#include "client/formats/geometry/sampling.h"
#include "client/formats/text/encoding.h"

namespace skerry::writing {

void AppendNumbers(std::span<const double> values, char separator, std::string& out) {
  std::array<char, 32> digits;
  for (const double& value : values) {
    if (&value != values.data()) out += separator;
    out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value + 0.0).ptr);
  }
}

std::vector<Points> Polylines(const Member& member) {
  if (!member.points.empty()) return {member.points};
  std::vector<Points> polylines;
  polylines.reserve(member.curves.size());
  for (const Curve& curve : member.curves) polylines.push_back(SampleCurve(curve, kCurveSamples));
  return polylines;
}

std::string ModelName(const ExportRequest& request) {
  const std::string name = request.source.substr(request.source.rfind('/') + 1);
  return name.empty() || name == "-" ? "fit" : Printable(name.substr(0, 60));
}

std::string AsciiModelName(const ExportRequest& request) {
  std::string name;
  for (const char32_t code : CodePoints(ModelName(request))) {
    name += code < 0x80 && code != '\\' ? static_cast<char>(code) : '_';
  }
  return name;
}

}  // namespace skerry::writing
