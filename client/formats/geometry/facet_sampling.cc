#include "client/formats/geometry/facet_sampling.h"

#include <algorithm>
#include <cmath>

#include "core/base/statistics.h"
#include "core/evolve/rng.h"

namespace skerry {
namespace {

struct FacetSamplingTuning {
  // As a share of the extent. An even mesh with such sides has about 1,000 vertices.
  double long_side = 1.0 / 30;
  double coarse_area = 0.1;  // The share of the area that such triangles must have.
  // The scatter, as a share of nearly the largest bulge; and at most, as a share of the extent.
  double scatter_of_bulge = 0.4;
  double most_scatter = 3e-4;
};
constexpr FacetSamplingTuning kFacetSampling;

std::array<double, 3> SideLengths(const FacetMesh& mesh, int triangle) {
  return {Norm(mesh.Side(3 * triangle)), Norm(mesh.Side(3 * triangle + 1)),
          Norm(mesh.Side(3 * triangle + 2))};
}

double FacetArea(const FacetMesh& mesh, double least_side) {
  double area = 0;
  for (int t = 0; t < mesh.triangles.size(); ++t) {
    if (std::ranges::max(SideLengths(mesh, t)) >= least_side) area += Norm(mesh.Area(t));
  }
  return area;
}

double ScatterFor(const FacetMesh& mesh, std::span<const Vec3> bulges) {
  std::vector<double> heights;
  for (const Vec3 bulge : bulges) {
    if (Norm(bulge) > 0) heights.push_back(Norm(bulge));
  }
  return std::min(kFacetSampling.scatter_of_bulge * Quantile(std::move(heights), 0.95),
                  kFacetSampling.most_scatter * mesh.extent);
}

}  // namespace

bool IsCoarse(const FacetMesh& mesh) {
  return FacetArea(mesh, kFacetSampling.long_side * mesh.extent) >
         kFacetSampling.coarse_area * FacetArea(mesh, 0);
}

FacetSample SampleFacets(const FacetMesh& mesh, int count) {
  const std::vector<Vec3> bulges = SideBulges(mesh);
  FacetSample sample = {Points(3, count), ScatterFor(mesh, bulges)};
  const double area_each = FacetArea(mesh, 0) / count;
  Rng rng({0});
  int triangle = 0;
  double passed = 0;  // The area of the triangles before it.
  for (int row = 0; row < count; ++row) {
    // One point in each equal share of the area, which runs from a triangle's sharpest corner.
    const double place = (row + rng.Uniform()) * area_each;
    while (triangle + 1 < mesh.triangles.size() && passed + Norm(mesh.Area(triangle)) <= place) {
      passed += Norm(mesh.Area(triangle++));
    }
    const std::array<double, 3> lengths = SideLengths(mesh, triangle);
    const int b =
        3 * triangle + static_cast<int>(std::ranges::min_element(lengths) - lengths.begin());
    const int c = FacetMesh::Next(b);
    const int a = FacetMesh::Next(c);
    const double out = std::sqrt(std::min(1.0, (place - passed) / Norm(mesh.Area(triangle))));
    const double to_c = out * rng.Uniform();
    const double to_b = out - to_c;
    // The quadratic triangle through the corners and the sides' raised middles.
    const Vec3 bulge =
        4 * ((1 - out) * (to_b * bulges[a] + to_c * bulges[c]) + to_b * to_c * bulges[b]);
    const Vec3 scatter = sample.scatter * Vec3{rng.Normal(), rng.Normal(), rng.Normal()};
    (mesh.At(a) + to_b * mesh.Side(a) - to_c * mesh.Side(c) + bulge + scatter)
        .Store(sample.points[row]);
  }
  return sample;
}

}  // namespace skerry
