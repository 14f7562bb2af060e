// Splines whose areas and distances are known exactly.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "client/formats/write.h"
#include "core/job/result.h"

namespace skerry::shapes {

// A closed polygon, or with degree 3 a smooth loop, from control points x0, y0, x1, y1, ...
inline Curve Loop(int degree, std::vector<double> coordinates) {
  Points control(2, std::move(coordinates));
  return {KnotVector::Even(degree, control.size(), true), control, {}};
}

inline Curve Rectangle(double u0, double v0, double u1, double v1) {
  return Loop(1, {u0, v0, u1, v0, u1, v1, u0, v1});
}

// x = 20 u, y = 10 v, and z bulges by about `height`.
inline Surface Sheet(double height) {
  Surface sheet{KnotVector::Even(3, 6, false), KnotVector::Even(2, 4, false), Points(3), {}, {}};
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 4; ++j) {
      const double point[] = {20 * sheet.u.Greville(i), 10 * sheet.v.Greville(j),
                              height * std::sin(i + j)};
      sheet.control.Append(point);
    }
  }
  return sheet;
}

// Closed in u, and 10 long.
inline Surface Tube() {
  Surface tube{KnotVector::Even(3, 8, true), KnotVector::Even(3, 4, false), Points(3), {}, {}};
  for (int i = 0; i < 8; ++i) {
    const double angle = i * std::numbers::pi / 4;
    for (int j = 0; j < 4; ++j) {
      const double point[] = {3 * std::cos(angle), 2 * std::sin(angle), 10 * tube.v.Greville(j)};
      tube.control.Append(point);
    }
  }
  return tube;
}

inline Surface Trimmed(Surface surface, std::vector<Curve> loops) {
  surface.trim_loops = std::move(loops);
  return surface;
}

inline Curve RoundHole() { return Loop(3, {0.3, 0.3, 0.3, 0.7, 0.7, 0.7, 0.7, 0.3}); }

// Faces of every kind: whole, holed, with an island in a hole, and tubes that are whole, cut short,
// holed, and holed across the seam.
inline std::vector<Surface> Faces() {
  return {
      Sheet(2),
      Trimmed(Sheet(2), {RoundHole(), Loop(1, {0, 0, 1, 0.1, 0.93, 0.9, 0.05, 1})}),
      Trimmed(Sheet(2), {Rectangle(0, 0, 1, 1), RoundHole(), Rectangle(0.45, 0.45, 0.55, 0.55)}),
      Tube(),
      Trimmed(Tube(), {Rectangle(0, 0.1, 1, 0.8)}),
      Trimmed(Tube(),
              {Loop(1, {0, 0.1, 0.5, 0.03, 1, 0.1, 1, 0.9, 0.4, 0.97, 0, 0.9}), RoundHole()}),
      Trimmed(Tube(), {Loop(1, {0, 0, 1, 0, 1, 0.4, 0.9, 0.5, 1, 0.6,
                                1, 1, 0, 1, 0, 0.6, 0.1, 0.5, 0, 0.4})}),
      Transposed(Trimmed(Tube(), {Rectangle(0, 0.1, 1, 0.8)})),
  };
}

inline Result ResultOf(std::vector<Curve> curves, std::vector<Surface> surfaces = {}) {
  Result result;
  result.front.emplace_back().curves = std::move(curves);
  result.front[0].surfaces = std::move(surfaces);
  return result;
}

inline ExportRequest RequestFor(const Result& result) {
  ExportRequest request;
  request.result = &result;
  return request;
}

}  // namespace skerry::shapes
