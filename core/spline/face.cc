#include "core/spline/face.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/spline/quadrature.h"

namespace skerry {
namespace {

constexpr int kFaceBands = 128;
constexpr int kLoopStepsPerSpan = 8;
constexpr int kFewestCells = 6;
constexpr int kFewestTrimmedCells = 32;  // In v, where the loops put kinks into the integrand.

// Integrates along lines of constant v, exactly up to where they cross the trim loops.
class LineIntegrator {
 public:
  explicit LineIntegrator(const Surface& surface)
      : surface_(surface), line_(surface, 2), edges_(QuadratureCells(surface.u, kFewestCells)) {
    for (size_t cell = 0; cell + 1 < edges_.size(); ++cell) {
      whole_cells_.push_back(BasesBetween(edges_[cell], edges_[cell + 1]));
    }
  }

  // `stretches` has pairs of u between which the line lies in the face.
  void Add(double v, double weight, const std::vector<double>& stretches, FaceIntegrals& sums) {
    line_.MoveTo(surface_.v.At(v, 2));
    for (size_t i = 0; i + 1 < stretches.size(); i += 2) {
      for (size_t cell = 0; cell < whole_cells_.size(); ++cell) {
        const double low = std::max(stretches[i], edges_[cell]);
        const double high = std::min(stretches[i + 1], edges_[cell + 1]);
        if (low == edges_[cell] && high == edges_[cell + 1]) {
          AddCell(whole_cells_[cell], weight * (high - low), sums);
        } else if (low < high) {
          AddCell(BasesBetween(low, high), weight * (high - low), sums);
        }
      }
    }
  }

 private:
  using CellBases = std::array<Basis, kGaussRule.size()>;

  CellBases BasesBetween(double low, double high) const {
    CellBases bases;
    for (size_t i = 0; i < bases.size(); ++i) {
      bases[i] = surface_.u.At(low + kGaussRule[i].place * (high - low), 2);
    }
    return bases;
  }

  void AddCell(const CellBases& bases, double weight, FaceIntegrals& sums) const {
    for (size_t i = 0; i < bases.size(); ++i) {
      const SurfacePoint point = line_.At(bases[i]);
      const double area = weight * kGaussRule[i].weight * Norm(Cross(point.du, point.dv));
      const auto [high, low] = Curvatures(point);
      sums.area += area;
      sums.strain += area * (high * high + low * low);
      sums.signed_strain += area * (high * std::abs(high) + low * std::abs(low));
    }
  }

  const Surface& surface_;
  IsoLine line_;
  std::vector<double> edges_;
  std::vector<CellBases> whole_cells_;
};

}  // namespace

Face::Face(const Surface& surface) : start_v_(surface.v.start()), end_v_(surface.v.end()) {
  if (!surface.trim_loops.empty()) bands_.resize(kFaceBands);
  for (const Curve& loop : surface.trim_loops) {
    const Points corners = Polyline(loop, loop.knots.degree() == 1 ? 1 : kLoopStepsPerSpan);
    for (int i = 0; i < corners.size(); ++i) {
      const double* low = corners[i];
      const double* high = corners[(i + 1) % corners.size()];
      if (low[1] == high[1]) continue;
      if (low[1] > high[1]) std::swap(low, high);
      const Edge edge = {low[1], high[1], low[0], (high[0] - low[0]) / (high[1] - low[1])};
      for (int band = Band(low[1]); band <= Band(high[1]); ++band) bands_[band].push_back(edge);
    }
  }
}

int Face::Band(double v) const {
  const double band = kFaceBands * (v - start_v_) / (end_v_ - start_v_);
  return band > 0 ? static_cast<int>(std::min(band, kFaceBands - 1.0)) : 0;
}

bool Face::Contains(double u, double v) const {
  if (bands_.empty()) return true;
  bool inside = false;
  for (const Edge& edge : bands_[Band(v)]) inside ^= edge.Meets(v) && u < edge.U(v);
  return inside;
}

void Face::Crossings(double v, std::vector<double>& crossings) const {
  crossings.clear();
  if (bands_.empty()) return;
  for (const Edge& edge : bands_[Band(v)]) {
    if (edge.Meets(v)) crossings.push_back(edge.U(v));
  }
  std::ranges::sort(crossings);
}

PrincipalCurvatures Curvatures(const SurfacePoint& point) {
  const Vec3 normal = Cross(point.du, point.dv);
  const double e = Dot(point.du, point.du);
  const double f = Dot(point.du, point.dv);
  const double g = Dot(point.dv, point.dv);
  const double determinant = Dot(normal, normal);
  if (determinant <= 1e-24 * Square(e + g)) return {};
  const double l = Dot(point.duu, normal);
  const double m = Dot(point.duv, normal);
  const double n = Dot(point.dvv, normal);
  const double inverse = 1 / determinant;
  const double mean = (e * n - 2 * f * m + g * l) / 2 * inverse * std::sqrt(inverse);
  const double gaussian = (l * n - m * m) * inverse * inverse;
  const double spread = std::sqrt(std::max(0.0, mean * mean - gaussian));
  return {mean + spread, mean - spread};
}

FaceIntegrals Integrate(const Surface& surface) {
  const bool trimmed = !surface.trim_loops.empty();
  const Face face(surface);
  const std::vector<double> edges =
      QuadratureCells(surface.v, trimmed ? kFewestTrimmedCells : kFewestCells);
  LineIntegrator lines(surface);
  std::vector<double> stretches = {surface.u.start(), surface.u.end()};
  FaceIntegrals sums;
  for (size_t cell = 0; cell + 1 < edges.size(); ++cell) {
    const double width = edges[cell + 1] - edges[cell];
    for (const auto& [place, weight] : kGaussRule) {
      const double v = edges[cell] + place * width;
      if (trimmed) face.Crossings(v, stretches);
      lines.Add(v, weight * width, stretches, sums);
    }
  }
  return sums;
}

}  // namespace skerry
