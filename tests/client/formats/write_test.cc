#include "client/formats/write.h"

#include <map>
#include <numeric>

#include "client/formats/geometry/face_mesh.h"
#include "core/spline/face.h"
#include "tests/client/formats/reading.h"
#include "tests/client/formats/shapes.h"

namespace skerry::shapes {
namespace {

using reading_test::Coordinates;
using reading_test::Numbers;
using reading_test::Read;
using ::testing::HasSubstr;

double MeshArea(const Mesh& mesh) {
  double area = 0;
  for (const auto& [a, b, c] : mesh.triangles) {
    const Vec3 corner = Vec3::Load(mesh.vertices[a]);
    const Vec3 twice =
        Cross(Vec3::Load(mesh.vertices[b]) - corner, Vec3::Load(mesh.vertices[c]) - corner);
    area += Dot(twice, Vec3::Load(mesh.normals[a])) / 2;
  }
  return area;
}

// Vertices less edges plus triangles: 1 for each sheet, 0 for a tube, less 1 for each hole.
int EulerNumber(const Mesh& mesh) {
  std::map<std::pair<int, int>, int> edges;
  for (const auto& triangle : mesh.triangles) {
    for (int k = 0; k < 3; ++k)
      EXPECT_LE(++edges[std::minmax(triangle[k], triangle[(k + 1) % 3])], 2);
  }
  return mesh.vertices.size() - std::ssize(edges) + std::ssize(mesh.triangles);
}

TEST(FaceMeshTest, HasTheAreaAndTheTopologyOfTheFace) {
  const std::vector<Surface> faces = Faces();
  const std::vector<int> euler_numbers = {1, 0, 1, 0, 0, -1, -1, 0};
  for (size_t i = 0; i < faces.size(); ++i) {
    for (const int cells : {3000, 4100, 10'000}) {
      const Mesh mesh = MeshFaces({faces[i]}, cells);
      EXPECT_NEAR(MeshArea(mesh) / Integrate(faces[i]).area, 1, 3e-3) << "face " << i;
      EXPECT_EQ(EulerNumber(mesh), euler_numbers[i]) << "face " << i << ", " << cells << " cells";
    }
  }
}

TEST(FaceMeshTest, KeepsCorners) {
  const Surface face = Trimmed(Sheet(0), {Rectangle(0.113, 0.207, 0.871, 0.779)});
  EXPECT_NEAR(MeshArea(MeshFaces({face}, 2000)), 200 * 0.758 * 0.572, 1e-4);
}

TEST(WriteTest, MeshesReadBackOnTheSurface) {
  for (const double offset : {0.0, 5e6}) {
    Surface sheet = Trimmed(Sheet(0), {Rectangle(0, 0, 0.2, 0.2)});
    for (double& coordinate : sheet.control.coordinates()) coordinate += offset + 0.1;
    const Result result = ResultOf({}, {sheet});
    for (const char* name : {"a.obj", "a.ply", "a.STL", "a.csv"}) {
      const Points points = Read(name, *ExportBytes(name, RequestFor(result))).points;
      EXPECT_GT(points.size(), 300) << name;
      for (int row = 0; row < points.size(); ++row) {
        ASSERT_NEAR(points[row][2], offset + 0.1, 1e-6) << name;
        ASSERT_LE(points[row][0], offset + 4.1 + 1e-6) << name;
      }
    }
  }
}

TEST(WriteTest, FairedPointsAreWrittenExactly) {
  Result result = ResultOf({});
  result.front[0].points = Points(3, {0.1, 1.0 / 3, -2e-9, 4, 5, 6, 4, 5, 6});
  for (const char* name : {"a.csv", "a.obj", "a.ply"}) {
    EXPECT_EQ(Read(name, *ExportBytes(name, RequestFor(result))).points, result.front[0].points)
        << name;
  }
}

TEST(WriteTest, DxfHoldsASequenceOfAnyLengthAsOnePolyline) {
  for (const int dimension : {2, 3}) {
    Result result = ResultOf({});
    Points& points = result.front[0].points = Points(dimension, 40'000);
    std::iota(points.coordinates().begin(), points.coordinates().end(), 0.5);
    const std::string drawing = *ExportBytes("a.dxf", RequestFor(result));
    EXPECT_EQ(drawing.find("SPLINE"), std::string::npos);
    const CloudFile read = Read("a.dxf", drawing);
    EXPECT_TRUE(read.ordered && read.points == points);
  }
}

TEST(WriteTest, StlRefusesWhatSinglePrecisionCannotHold) {
  for (const double scale : {1e40, 1e-40}) {
    Surface sheet = Sheet(1);
    for (double& coordinate : sheet.control.coordinates()) coordinate *= scale;
    EXPECT_THAT(ExportBytes("a.stl", RequestFor(ResultOf({}, {sheet}))).status().ToString(),
                HasSubstr(".ply"));
  }
}

TEST(WriteTest, SaysEarlyWhatAFormatCannotHold) {
  EXPECT_TRUE(CheckOutput("a.stl", {}).ok());
  EXPECT_TRUE(CheckOutput("a.DXF", {Verb::kFit, Shape::kAuto, 3}).ok());
  EXPECT_FALSE(CheckOutput("a.stl", {Verb::kFit, Shape::kAuto, 2}).ok());
  EXPECT_FALSE(CheckOutput("a.svg", {Verb::kFit, Shape::kAuto, 3}).ok());
  EXPECT_FALSE(CheckOutput("a.step", {Verb::kFit, Shape::kAuto, 4}).ok());
  EXPECT_THAT(CheckOutput("a.dxf", {Verb::kFit, Shape::kSurface, 0}).ToString(),
              HasSubstr(".step"));
  EXPECT_THAT(CheckOutput("dir.csv/a", {}).ToString(), HasSubstr(".json"));
  EXPECT_THAT(CheckUnits("cubit").ToString(), HasSubstr("--units"));
}

TEST(WriteTest, NamesStayText) {
  const Result result = ResultOf({RoundHole()});
  ExportRequest request = RequestFor(result);
  request.source = "a\n<script>&.csv";
  request.columns = {"=1+2", "</script><b>,\""};
  EXPECT_THAT(*ExportBytes("a.csv", request), testing::StartsWith("'=1+2,\"</script><b>,\"\"\"\n"));
  EXPECT_THAT(*ExportBytes("a.svg", request),
              HasSubstr("<title>a &lt;script&gt;&amp;.csv</title>"));
  EXPECT_THAT(*ExportBytes("a.obj", request), HasSubstr("of a <script>&.csv,"));
}

TEST(MeasureTest, GivesTheNearestOfSeveralCurves) {
  const Result result = ResultOf({Rectangle(0, 0, 4, 4), Rectangle(10, 0, 14, 4)});
  const Points cloud(2, {2, 1, 8, 3});
  ExportRequest request = RequestFor(result);
  request.cloud = &cloud;
  for (const char* name : {"a.csv", "a.ply"}) {
    const Measurement measured = *MeasureCloud(name, request);
    EXPECT_THAT(Coordinates(name, measured.bytes,
                            {"distance", "signed_distance", "closest_x", "closest_y"}),
                testing::Pointwise(testing::DoubleNear(1e-9), Numbers({1, 1, 2, 0, 2, -2, 10, 3})));
    EXPECT_EQ(Coordinates(name, measured.bytes, {"x", "y"}), cloud.coordinates());
    EXPECT_NEAR(measured.rms_distance, std::sqrt(2.5), 1e-9);
  }
}

TEST(MeasureTest, StopsAtTheRimOfATrimmedFace) {
  const Result result = ResultOf(
      {}, {Trimmed(Sheet(0), {Rectangle(0.1, 0.1, 0.9, 0.9), Rectangle(0.3, 0.3, 0.7, 0.7)})});
  const Points cloud(3, {4, 5, 1, 10, 4.5, -2, -1, -3, 0});  // On it, in its hole, past a corner.
  ExportRequest request = RequestFor(result);
  request.cloud = &cloud;
  EXPECT_THAT(
      Coordinates("a.csv", MeasureCloud("-", request)->bytes,
                  {"distance", "closest_x", "closest_y"}),
      testing::Pointwise(testing::DoubleNear(1e-6), Numbers({1, 4, 5, 2.5, 10, 3, 5, 2, 1})));
}

TEST(MeasureTest, FollowsScaledAxesAndSurfaces) {
  Result result = ResultOf({}, {Sheet(0)});
  result.axis_scales = {20, 10, 4};
  const Points cloud(3, {5, 5, -2});
  ExportRequest request = RequestFor(result);
  request.cloud = &cloud;
  EXPECT_THAT(
      Coordinates("a.csv", MeasureCloud("-", request)->bytes, {"signed_distance", "closest_x"}),
      testing::Pointwise(testing::DoubleNear(1e-9), Numbers({-0.5, 5})));
  const Points flat(2, {1, 2});
  request.cloud = &flat;
  EXPECT_THAT(MeasureCloud("a.csv", request).status().ToString(), HasSubstr("--columns"));
}

}  // namespace
}  // namespace skerry::shapes
