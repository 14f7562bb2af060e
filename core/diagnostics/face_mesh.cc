#include "core/diagnostics/face_mesh.h"

#include <algorithm>
#include <cmath>

#include "core/cloud/disjoint_sets.h"
#include "core/kernel/surface_grid.h"
#include "core/spline/face.h"

namespace skerry::diagnostics {
namespace {

// At least this many steps across the domain, and two across each span.
std::vector<double> MeshParameters(const KnotVector& knots) {
  constexpr double kSteps = 48;
  const std::vector<double> breaks = knots.Breaks();
  std::vector<double> parameters;
  for (size_t k = 1; k < breaks.size(); ++k) {
    const double share = (breaks[k] - breaks[k - 1]) / (knots.end() - knots.start());
    const int steps = std::max(2, static_cast<int>(std::ceil(kSteps * share)));
    for (int step = 0; step < steps; ++step) {
      parameters.push_back(std::lerp(breaks[k - 1], breaks[k], 1.0 * step / steps));
    }
  }
  parameters.push_back(knots.end());
  return parameters;
}

}  // namespace

FaceMesh::FaceMesh(const Surface& surface) : closed_(surface.u.closed()) {
  const std::vector<double> u = MeshParameters(surface.u);
  const std::vector<double> v = MeshParameters(surface.v);
  rows_ = static_cast<int>(u.size()) - 1;
  columns_ = static_cast<int>(v.size()) - 1;
  facet_at_.assign(static_cast<size_t>(rows_) * columns_, -1);
  const Points grid = EvaluateGrid(surface, u, v);
  const auto at = [&](int i, int j) { return Vec3::Load(grid[i * (columns_ + 1) + j]); };
  const Face face(surface);
  for (int i = 0; i < rows_; ++i) {
    for (int j = 0; j < columns_; ++j) {
      if (!face.Contains((u[i] + u[i + 1]) / 2, (v[j] + v[j + 1]) / 2)) continue;
      const std::array corners = {at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)};
      const Vec3 normal = Cross(corners[2] - corners[0], corners[3] - corners[1]);
      facet_at_[i * columns_ + j] = static_cast<int>(facets_.size());
      facets_.push_back({i, j, corners, Unit(normal), Norm(normal) / 2});
      area_ += facets_.back().area;
      double centre[3];
      (0.25 * (corners[0] + corners[1] + corners[2] + corners[3])).Store(centre);
      centres_.Append(centre);
    }
  }
}

int FaceMesh::Steps(const Facet& a, const Facet& b) const {
  const int along_u = std::abs(a.i - b.i);
  return std::max(closed_ ? std::min(along_u, rows_ - along_u) : along_u, std::abs(a.j - b.j));
}

int FaceMesh::At(int i, int j) const {
  if (closed_) i = (i + rows_) % rows_;
  return i < 0 || i >= rows_ || j < 0 || j >= columns_ ? -1 : facet_at_[i * columns_ + j];
}

int CountPieces(const FaceMesh& mesh) {
  constexpr double kSpeckShare = 0.05;  // Of the face's area.
  const std::vector<FaceMesh::Facet>& facets = mesh.facets();
  DisjointSets pieces(static_cast<int>(facets.size()));
  for (int index = 0; index < facets.size(); ++index) {
    for (const auto& [i, j] : {std::pair(1, -1), {1, 0}, {1, 1}, {0, 1}}) {
      const int other = mesh.At(facets[index].i + i, facets[index].j + j);
      if (other >= 0) pieces.Join(index, other);
    }
  }
  std::vector<double> areas(facets.size(), 0.0);
  for (int index = 0; index < facets.size(); ++index) {
    areas[pieces.Find(index)] += facets[index].area;
  }
  return static_cast<int>(
      std::ranges::count_if(areas, [&](double area) { return area > kSpeckShare * mesh.area(); }));
}

}  // namespace skerry::diagnostics
