// Plane curves as paths of cubic Bézier pieces, which are exact up to degree 3 without weights; and
// outlines as lines and arcs.
#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "client/formats/geometry/parts.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/text/units.h"
#include "client/formats/writers/output.h"
#include "client/formats/writers/writers.h"

namespace skerry::writing {
namespace {

class SvgPath {
 public:
  SvgPath(const Curve& curve, Vec3 origin, double tolerance)
      : curve_(curve), origin_(origin), tolerance_(tolerance) {}

  std::string Data() {
    const std::vector<double> breaks = curve_.knots.Breaks();
    Append("M", At(breaks[0]));
    for (size_t i = 1; i < breaks.size(); ++i) {
      if (curve_.knots.degree() == 1) {
        Append(" L", At(breaks[i]));
      } else {
        AppendPieces(breaks[i - 1], breaks[i], 8);
      }
    }
    return curve_.closed() ? data_ + " Z" : data_;
  }

  // An arc is written in pieces of at most a third of a turn: SVG finds the centre from the ends
  // and the radius, which rounding spoils near a half turn.
  std::string Data(const std::vector<Segment>& segments) {
    Append("M", segments[0].start - origin_);
    for (const Segment& segment : segments) {
      const int pieces = segment.Spans();
      const std::string command =
          segment.sweep == 0
              ? " L"
              : absl::StrFormat(" A%1$.10g,%1$.10g 0 0 %2$d ", segment.radius, segment.sweep > 0);
      for (int piece = 1; piece < pieces; ++piece)
        Append(command, segment.At(1.0 * piece / pieces) - origin_);
      Append(command, segment.end - origin_);
    }
    return curve_.closed() ? data_ + " Z" : data_;
  }

 private:
  Vec3 At(double u) const {
    std::array<double, 3> point{};
    Evaluate(curve_, u, point.data());
    return Vec3::Load(point.data()) - origin_;
  }

  void Append(std::string_view command, Vec3 point) {
    absl::StrAppendFormat(&data_, "%s%.10g,%.10g", command, point.x, point.y);
  }

  // The cubic through four evenly spaced points, halved while it strays between them.
  void AppendPieces(double from, double to, int halvings) {
    const auto at = [&](double share) { return At(std::lerp(from, to, share)); };
    const std::array<Vec3, 4> p = {at(0), at(1.0 / 3), at(2.0 / 3), at(1)};
    const Vec3 first = 3 * p[1] - 1.5 * p[2] + (1.0 / 6) * (2 * p[3] - 5 * p[0]);
    const Vec3 second = 3 * p[2] - 1.5 * p[1] + (1.0 / 6) * (2 * p[0] - 5 * p[3]);
    const auto strays = [&](double t) {
      const double s = 1 - t;
      const Vec3 cubic =
          s * s * s * p[0] + 3 * s * s * t * first + 3 * s * t * t * second + t * t * t * p[3];
      return Norm(cubic - at(t)) > tolerance_;
    };
    if (halvings > 0 && (strays(0.125) || strays(0.5) || strays(0.875))) {
      AppendPieces(from, (from + to) / 2, halvings - 1);
      AppendPieces((from + to) / 2, to, halvings - 1);
      return;
    }
    Append(" C", first);
    Append(" ", second);
    Append(" ", p[3]);
  }

  const Curve& curve_;
  Vec3 origin_;
  double tolerance_;
  std::string data_;
};

}  // namespace

absl::StatusOr<std::string> WriteSvg(const ExportRequest& request) {
  Bounds bounds;
  const std::vector<Points> polylines = Polylines(request.chosen());
  for (const Points& polyline : polylines) bounds.Include(polyline);
  const double size = bounds.Diagonal();
  const Vec3 origin = bounds.FarFromOrigin() ? bounds.low : Vec3();
  const Vec3 margin = {size / 50, size / 50, 0};
  const Vec3 low = bounds.low - origin - margin;
  const Vec3 extent = bounds.high - bounds.low + 2 * margin;
  std::string out =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\"";
  if (request.units_stated) {
    const double millimetres = FindUnit(request.units)->millimetres;
    absl::StrAppendFormat(&out, R"( width="%.10gmm" height="%.10gmm")", extent.x * millimetres,
                          extent.y * millimetres);
  }
  absl::StrAppendFormat(
      &out,
      " viewBox=\"%.10g %.10g %.10g %.10g\">\n<title>%s</title>\n"
      "<desc>Coordinates are from %.17g, %.17g.</desc>\n"
      "<g transform=\"scale(1,-1)\" fill=\"none\" stroke=\"black\" stroke-width=\"%.3g\" "
      "stroke-linejoin=\"round\">\n",
      low.x, -low.y - extent.y, extent.x, extent.y,
      absl::StrReplaceAll(ModelName(request), {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}),
      origin.x, origin.y, size / 500);
  const std::vector<Curve> curves = CurvesOf(request.chosen());
  for (const std::vector<int>& part : PartsOf(curves, polylines)) {
    out += "<path d=\"";
    for (const int index : part) {
      SvgPath path(curves[index], origin, 1e-7 * size);
      const std::vector<Segment> segments = SegmentsIn(*request.result, curves[index]);
      out += (index == part[0] ? "" : " ") + (segments.empty() ? path.Data() : path.Data(segments));
    }
    out += curves[part[0]].closed() ? "\" fill-rule=\"evenodd\"/>\n" : "\"/>\n";
  }
  return out + "</g>\n</svg>\n";
}

}  // namespace skerry::writing
