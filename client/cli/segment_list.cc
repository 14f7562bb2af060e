#include "client/cli/segment_list.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/layout.h"
#include "client/formats/geometry/sampling.h"
#include "core/spline/segments.h"

namespace skerry::cli {
namespace {

constexpr size_t kMostSegmentRows = 60;
constexpr std::array kSegmentNames = {"line", "arc", "circle"};

std::string Decimal(double value, int decimals) {
  const bool vanishes = std::abs(value) < 0.5 * std::pow(10, -decimals);
  return absl::StrFormat("%.*f", decimals, vanishes ? 0 : value);
}

std::string Degrees(double radians) { return Decimal(radians * 180 / std::numbers::pi, 2); }

std::vector<std::string> SegmentCells(const std::vector<Segment>& segments, size_t index,
                                      bool closed, int decimals) {
  const Segment& segment = segments[index];
  const auto place = [&](Vec3 p) { return Decimal(p.x, decimals) + "," + Decimal(p.y, decimals); };
  const bool line = segment.kind() == Segment::Kind::kLine;
  const bool circle = segment.kind() == Segment::Kind::kCircle;
  std::string join;
  if (!circle && (index > 0 || closed)) {
    const Segment& before = index > 0 ? segments[index - 1] : segments.back();
    join = AreTangent(before, segment) ? "tangent" : Degrees(TurnBetween(before, segment));
  }
  return {kSegmentNames[static_cast<int>(segment.kind())],
          circle ? "" : place(segment.start),
          join,
          Decimal(segment.Length(), decimals),
          line ? "" : Decimal(segment.radius, decimals),
          line ? "" : place(segment.centre)};
}

}  // namespace

std::string FormatSegments(const Result& result) {
  if (result.settings.method != kArcsMethod) return "";
  const std::vector<Curve>& curves = result.front[result.recommended].curves;
  Bounds bounds;
  for (const Curve& curve : curves) bounds.Include(curve.control);
  // About six digits of the part's size.
  const int decimals =
      static_cast<int>(std::clamp(5 - std::floor(std::log10(bounds.Diagonal())), 0.0, 15.0));
  TextRows rows = {{"outline", "kind", "start", "turn", "length", "radius", "centre"}};
  std::array<int, kSegmentNames.size()> counts{};
  for (size_t k = 0; k < curves.size(); ++k) {
    const std::vector<Segment> segments = SegmentsOf(curves[k]);
    for (size_t i = 0; i < segments.size(); ++i) {
      ++counts[static_cast<int>(segments[i].kind())];
      if (rows.size() > kMostSegmentRows) continue;
      rows.push_back(SegmentCells(segments, i, curves[k].closed(), decimals));
      const std::string name =
          k < result.group_names.size() ? result.group_names[k] : std::to_string(k + 1);
      rows.back().insert(rows.back().begin(), i == 0 ? name : "");
    }
  }
  const bool whole = counts[0] + counts[1] + counts[2] < rows.size();
  return absl::StrCat(FormatTable(rows, Align::kRight, 2), "  Member ", result.recommended, " has ",
                      Counted(counts[0], "line"), ", ", Counted(counts[1], "arc"), " and ",
                      Counted(counts[2], "circle"), whole ? "" : "; the JSON has all", ".\n\n");
}

}  // namespace skerry::cli
