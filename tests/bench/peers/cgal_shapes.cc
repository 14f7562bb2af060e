// CGAL's shape detection (Schnabel, Wahl and Klein, 2007), with normals from local planes.
// Usage: cgal_shapes POINTS NOISE SPACING, where POINTS holds three doubles for each.
// Prints how many shapes it found, and the share of the points that they leave over.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Shape_detection/Efficient_RANSAC.h>
#include <CGAL/pca_estimate_normals.h>
#include <CGAL/property_map.h>

#include <array>
#include <fstream>
#include <iostream>
#include <vector>

namespace detection = CGAL::Shape_detection;
using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Surfel = std::pair<Kernel::Point_3, Kernel::Vector_3>;
using PointMap = CGAL::First_of_pair_property_map<Surfel>;
using NormalMap = CGAL::Second_of_pair_property_map<Surfel>;
using Traits = detection::Efficient_RANSAC_traits<Kernel, std::vector<Surfel>, PointMap, NormalMap>;

int main(int count, char** arguments) {
  if (count != 4) return 2;
  std::vector<Surfel> surfels;
  std::ifstream file(arguments[1], std::ios::binary);
  for (std::array<double, 3> p; file.read(reinterpret_cast<char*>(p.data()), sizeof p);) {
    surfels.emplace_back(Kernel::Point_3(p[0], p[1], p[2]), CGAL::NULL_VECTOR);
  }
  CGAL::pca_estimate_normals<CGAL::Sequential_tag>(
      surfels, 14, CGAL::parameters::point_map(PointMap()).normal_map(NormalMap()));
  detection::Efficient_RANSAC<Traits> ransac;
  ransac.set_input(surfels);
  ransac.add_shape_factory<detection::Plane<Traits>>();
  ransac.add_shape_factory<detection::Cylinder<Traits>>();
  ransac.add_shape_factory<detection::Cone<Traits>>();
  ransac.add_shape_factory<detection::Sphere<Traits>>();
  ransac.add_shape_factory<detection::Torus<Traits>>();
  detection::Efficient_RANSAC<Traits>::Parameters parameters;
  parameters.epsilon = 3.5 * std::stod(arguments[2]);
  parameters.cluster_epsilon = 4 * std::stod(arguments[3]);
  parameters.min_points = surfels.size() / 300;
  ransac.detect(parameters);
  std::cout << ransac.shapes().size() << " "
            << 1.0 * ransac.number_of_unassigned_points() / surfels.size() << "\n";
}
