#include "client/formats/geometry/solid_mesh.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "client/formats/geometry/facet_sampling.h"
#include "client/formats/geometry/polygon_triangulation.h"
#include "client/formats/read.h"
#include "core/brep/trimmed_nurbs.h"
#include "core/evolve/rng.h"

namespace skerry::mesh_test {
namespace {

using std::numbers::pi;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr Vec3 kUp = {0, 0, 1};

TEST(PolygonTriangulationTest, CoversARandomStarLessItsHole) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Rng rng({seed});
    std::vector<std::array<double, 2>> points;
    std::vector<std::vector<int>> polygons(2);
    const auto twice_area = [&](int a, int b) {
      return points[a][0] * points[b][1] - points[a][1] * points[b][0];
    };
    double area = 0;
    for (const int ring : {0, 1}) {
      for (int k = 0; k < 40; ++k) {
        const double reach = ring == 0 ? rng.Uniform(2, 9) : rng.Uniform(0.1, 1.5);
        points.push_back({reach * std::cos(pi * k / 20), reach * std::sin(pi * k / 20)});
        polygons[ring].push_back(40 * ring + k);
      }
      for (int k = 0; k < 40; ++k) {
        area += (0.5 - ring) * twice_area(40 * ring + k, 40 * ring + (k + 1) % 40);
      }
    }
    for (int k = 0; k < 100; ++k) points.push_back({rng.Uniform(-9, 9), rng.Uniform(-9, 9)});
    for (const auto& [a, b, c] :
         TriangulatePolygons(points, polygons).value_or(std::vector<std::array<int, 3>>())) {
      area -= std::abs(twice_area(a, b) + twice_area(b, c) + twice_area(c, a)) / 2;
    }
    EXPECT_NEAR(area, 0, 1e-9) << "seed " << seed;
  }
}

TEST(PolygonTriangulationTest, RefusesSidesThatCross) {
  const std::vector<std::array<double, 2>> points = {{0, 0}, {1, 1}, {1, 0}, {0, 1}};
  EXPECT_FALSE(TriangulatePolygons(points, std::vector<std::vector<int>>{{0, 1, 2, 3}}));
}

// The face alone; or what it has above z = 0, on a disc of the given radius.
SolidMesh MeshOfRoundBody(const Primitive& shape, double base_radius = 0) {
  Solid solid;
  solid.faces.emplace_back().surface.primitive = shape;
  if (base_radius > 0) {
    solid.vertices = {base_radius * Vec3{std::cos(1.0), std::sin(1.0), 0}};
    solid.edges = {{EdgeKind::kCircle,
                    0,
                    0,
                    0,
                    1,
                    CircularArc({}, kUp, solid.vertices[0], 2 * pi),
                    {},
                    kUp,
                    base_radius}};
    solid.faces[0].loops = {{{0, false}}};
    solid.faces.emplace_back().loops = {{{0, true}}};
    solid.faces[1].surface.reversed = true;
  }
  Member member;
  member.surfaces = TrimmedNurbs(solid);
  member.solid = solid;
  return MeshSolid(member, 20);
}

void ExpectBody(const SolidMesh& mesh, int genus, double volume) {
  EXPECT_TRUE(mesh.conforming);
  int triangles = 0;
  double found = 0;
  for (const auto& face : mesh.faces) {
    for (const auto& [a, b, c] : face) {
      ++triangles;
      found += Dot(mesh.vertices[a], Cross(mesh.vertices[b], mesh.vertices[c])) / 6;
    }
  }
  EXPECT_EQ(2 * std::ssize(mesh.vertices) - triangles, 4 - 4 * genus);
  EXPECT_NEAR(found, volume, 3e-3 * volume);
}

TEST(SolidMeshTest, ClosesSeamsPolesAndApexes) {
  ExpectBody(MeshOfRoundBody({FaceKind::kSphere, {}, kUp, 3}), 0, 36 * pi);
  ExpectBody(MeshOfRoundBody({FaceKind::kTorus, {}, kUp, 2, 5}), 1, 40 * pi * pi);
  ExpectBody(MeshOfRoundBody({FaceKind::kSphere, {}, kUp, 3}, 3), 0, 18 * pi);
  ExpectBody(MeshOfRoundBody({FaceKind::kCone, {}, -kUp, 3, 0, pi / 4}, 3), 0, 9 * pi);
}

// A prism from z = 0 to 4 around the unit circle's `sides` points.
FacetMesh Prism(int sides) {
  Points vertices(3);
  std::vector<std::vector<int>> polygons(2);
  for (int k = 0; k < sides; ++k) {
    for (const double z : {0, 4}) {
      vertices.Append(
          std::array{std::cos(2 * pi * k / sides), std::sin(2 * pi * k / sides), z}.data());
    }
    const int next = 2 * ((k + 1) % sides);
    polygons[0].push_back(2 * (sides - 1 - k));
    polygons[1].push_back(2 * k + 1);
    polygons.push_back({2 * k, next, next + 1, 2 * k + 1});
  }
  return JoinFacets(vertices, polygons);
}

TEST(FacetSamplingTest, PutsTheSamplesOfManyFacetsOnTheirCylinder) {
  const FacetMesh mesh = Prism(24);
  EXPECT_TRUE(mesh.closed && IsCoarse(mesh));
  const FacetSample sample = SampleFacets(mesh, 20'000);
  EXPECT_EQ(sample.points, SampleFacets(mesh, 20'000).points);
  int count = 0;
  double sum = 0;
  double squares = 0;
  for (int row = 0; row < sample.points.size(); ++row) {
    const auto [x, y, z] = Vec3::Load(sample.points[row]);
    if (z < 1 || z > 3) continue;
    ++count;
    sum += std::hypot(x, y) - 1;
    squares += Square(std::hypot(x, y) - 1);
  }
  EXPECT_NEAR(count, 8000, 50);
  EXPECT_NEAR(sum / count, 0, 1e-4);  // On the facets themselves it is -57e-4.
  EXPECT_NEAR(std::sqrt(squares / count), sample.scatter, 0.05 * sample.scatter);
}

TEST(FacetSamplingTest, RaisesSkewSidesOntoTheirCylinder) {
  Points vertices(3);
  std::vector<std::vector<int>> triangles;
  for (int k = 0; k < 48; ++k) {
    vertices.Append(std::array{std::cos(pi * k / 24), std::sin(pi * k / 24), 4.0 * (k % 2)}.data());
    triangles.push_back({k, (k + 2 - k % 2) % 48, (k + 1 + k % 2) % 48});
  }
  const FacetMesh mesh = JoinFacets(vertices, triangles);
  const std::vector<Vec3> bulges = SideBulges(mesh);
  for (int side = 0; side < mesh.corners(); ++side) {
    const Vec3 middle = mesh.At(side) + 0.5 * mesh.Side(side) + bulges[side];
    EXPECT_NEAR(std::hypot(middle.x, middle.y), 1, 1e-4);  // A skew side lies 21e-4 inside.
  }
}

TEST(FacetSamplingTest, KeepsTheSidesOfAnOctagonFlat) {
  EXPECT_THAT(SideBulges(Prism(8)), ::testing::Each(Vec3{}));
}

std::vector<std::vector<int>> PolygonsOf(std::string_view name, const std::string& bytes) {
  const absl::StatusOr<CloudFile> file = ParseCloud(name, bytes);
  EXPECT_TRUE(file.ok()) << file.status();
  return file.ok() ? file->polygons : std::vector<std::vector<int>>();
}

TEST(MeshFacesTest, AreReadFromEachFormat) {
  const std::string corners = "0 0 0\n1 0 0\n0 1 0\n";
  const std::string obj = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
  const std::string ply =
      " 1.0\nelement vertex 3\nproperty uchar x\nproperty uchar y\nproperty uchar z\n"
      "element face 1\nproperty uchar flags\nproperty list uchar short "
      "vertex_indices\nend_header\n";
  const auto one_face = ElementsAre(ElementsAre(2, 0, 1));
  EXPECT_THAT(PolygonsOf("a.obj", obj + "f -1 1/1 \\\n2//1\n"), one_face);
  EXPECT_THAT(PolygonsOf("a.off", "OFF\n3 1 0\n" + corners + "3 2 0 1 255 0 0\n"), one_face);
  EXPECT_THAT(PolygonsOf("a.ply", "ply\nformat ascii" + ply + corners + "7 3 2 0 1\n"), one_face);
  EXPECT_THAT(PolygonsOf("a.ply", "ply\nformat binary_big_endian" + ply +
                                      std::string("\0\0\0\1\0\0\0\1\0\7\3\0\2\0\0\0\1", 17)),
              one_face);
  EXPECT_THAT(PolygonsOf("a.stl",
                         "solid\nfacet vertex 0 0 0 vertex 1 0 0 vertex 0 1 0\n"
                         "facet vertex 0 1 0 vertex 1 0 0 vertex 1 1 0\nendsolid\n"),
              ElementsAre(ElementsAre(0, 1, 2), ElementsAre(2, 1, 3)));
  for (const char* faulty : {"f 1 2 4\n", "f 1 2 x\n", "f 0 1 2\n", "v nan 0 0\nf 1 2 3\n"}) {
    EXPECT_THAT(PolygonsOf("a.obj", obj + faulty), IsEmpty()) << faulty;
  }
}

}  // namespace
}  // namespace skerry::mesh_test
