// Open CASCADE reads back what the module wrote, and checks it.
#include <gtest/gtest.h>
#include <unistd.h>

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <IGESControl_Reader.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <cstdio>
#include <fstream>

#include "core/spline/face.h"
#include "tests/client/formats/shapes.h"

namespace skerry::shapes {
namespace {

template <class Reader>
TopoDS_Shape ReadShape(const std::string& path) {
  Message::DefaultMessenger()->ChangePrinters().Clear();
  Reader reader;
  EXPECT_EQ(reader.ReadFile(path.c_str()), IFSelect_RetDone);
  reader.TransferRoots();
  return reader.OneShape();
}

class CadTest : public testing::TestWithParam<std::string> {
 protected:
  static TopoDS_Shape RoundTrip(const ExportRequest& request) {
    const std::string path =
        testing::TempDir() + "skerry" + std::to_string(getpid()) + "." + GetParam();
    std::ofstream(path) << ExportBytes(path, request).value();
    TopoDS_Shape shape = GetParam() == "step" ? ReadShape<STEPControl_Reader>(path)
                                              : ReadShape<IGESControl_Reader>(path);
    std::remove(path.c_str());
    EXPECT_TRUE(BRepCheck_Analyzer(shape).IsValid());
    return shape;
  }
};

double AreaOf(const TopoDS_Shape& shape) {
  GProp_GProps properties;
  BRepGProp::SurfaceProperties(shape, properties, 1e-6);
  return properties.Mass();
}

bool HasSeam(const TopoDS_Shape& shape) {
  const TopoDS_Face face = TopoDS::Face(TopExp_Explorer(shape, TopAbs_FACE).Current());
  for (TopExp_Explorer edges(face, TopAbs_EDGE); edges.More(); edges.Next()) {
    if (BRep_Tool::IsClosed(TopoDS::Edge(edges.Current()), face)) return true;
  }
  return false;
}

// A trimmed surface in IGES shares no edges, so a reader joins a tube's seam by sewing.
TopoDS_Shape Sewn(const TopoDS_Shape& shape) {
  BRepBuilderAPI_Sewing sewing(1e-5);
  sewing.Add(shape);
  sewing.Perform();
  return sewing.SewedShape();
}

TEST_P(CadTest, FacesAreValidAndKeepTheirArea) {
  const std::vector<Surface> faces = Faces();
  for (size_t i = 0; i < faces.size(); ++i) {
    SCOPED_TRACE(i);
    const TopoDS_Shape shape = RoundTrip(RequestFor(ResultOf({}, {faces[i]})));
    EXPECT_NEAR(AreaOf(shape) / Integrate(faces[i]).area, 1, 5e-3);  // Its quadrature is rough.
    EXPECT_EQ(HasSeam(GetParam() == "step" ? shape : Sewn(shape)),
              faces[i].u.closed() || faces[i].v.closed());
  }
}

TEST_P(CadTest, UnitsScaleTheModel) {
  const Result result = ResultOf({}, {Sheet(0)});
  ExportRequest request = RequestFor(result);
  for (const auto& [unit, millimetres] : {std::pair("in", 25.4),
                                          {"m", 1e3},
                                          {"um", 1e-3},
                                          {"ft", 304.8},
                                          {"cm", 10},
                                          {"km", 1e6},
                                          {"mil", 0.0254},
                                          {"mi", 1609344},
                                          {"mm", 1}}) {
    request.units = unit;
    EXPECT_NEAR(AreaOf(RoundTrip(request)) / (200 * Square(millimetres)), 1, 1e-9) << unit;
  }
}

TEST_P(CadTest, AFaceInMapCoordinatesKeepsItsPlace) {
  Surface face = Faces()[1];
  const Vec3 offset = {5e5, 5.4e6, 300};
  for (int row = 0; row < face.size(); ++row)
    (Vec3::Load(face.control[row]) + offset).Store(face.control[row]);
  const Result result = ResultOf({}, {face});
  ExportRequest request = RequestFor(result);
  request.units = "m";
  const TopoDS_Shape shape = RoundTrip(request);
  ASSERT_FALSE(shape.IsNull());
  const TopoDS_Face read = TopoDS::Face(TopExp_Explorer(shape, TopAbs_FACE).Current());
  const Vec3 point = 1e3 * Evaluate(face, 0.2, 0.7).position;
  EXPECT_LT(BRep_Tool::Surface(read)->Value(0.2, 0.7).Distance({point.x, point.y, point.z}), 1e-4);
}

TEST_P(CadTest, AFaceOfAnyExtentIsValidOrRefusedWithTheWayOut) {
  const Vec3 map = {5e8, 5.4e9, 3e5};
  for (const int index : {1, 5}) {
    for (const auto& [scale, offset] :
         {std::pair(50.0, map), {5e3, map}, {5e7, {}}, {5e-7, {}}, {1e-9, {}}, {1e14, {}}}) {
      SCOPED_TRACE(testing::Message() << "face " << index << " times " << scale);
      Surface face = Faces()[index];
      const double area = Integrate(face).area * Square(scale);
      for (int row = 0; row < face.size(); ++row)
        (scale * Vec3::Load(face.control[row]) + offset).Store(face.control[row]);
      const Result result = ResultOf({}, {face});
      const absl::Status status = ExportBytes("a." + GetParam(), RequestFor(result)).status();
      if (status.ok()) {
        EXPECT_NEAR(AreaOf(RoundTrip(RequestFor(result))) / area, 1, 0.03);
      } else {
        EXPECT_EQ(offset.x, 0) << status;
        EXPECT_NE(status.message().find("--units"), std::string::npos) << status;
      }
    }
  }
}

TEST_P(CadTest, CurvesKeepTheirPoints) {
  Curve rational = Clamped(RoundHole());
  rational.control[0][0] = 0.1;
  for (int i = 0; i < rational.size(); ++i) rational.weights.push_back(1 + 0.3 * (i % 3));
  for (const Curve& curve : {RoundHole(), rational}) {
    const TopoDS_Shape shape = RoundTrip(RequestFor(ResultOf({curve})));
    double first = 0;
    double last = 0;
    const Handle(Geom_Curve) read =
        BRep_Tool::Curve(TopoDS::Edge(TopExp_Explorer(shape, TopAbs_EDGE).Current()), first, last);
    for (const double u : curve.knots.Samples(3)) {
      double point[2];
      Evaluate(curve, u, point);
      EXPECT_LT(read->Value(u).Distance({point[0], point[1], 0}), 1e-12);
    }
  }
}

TEST_P(CadTest, ANameStaysText) {
  const Result result = ResultOf({}, {Sheet(0)});
  ExportRequest request = RequestFor(result);
  request.source = "x');#1=A('\\X2\\\n<b>é,;9H";
  EXPECT_NEAR(AreaOf(RoundTrip(request)), 200, 1e-6);
  EXPECT_NE(ExportBytes("a." + GetParam(), request)
                ->find(GetParam() == "step" ? "'x'');#1=A(''_X2_ <b>_,;9H'"
                                            : "23Hx');#1=A('_X2_ <b>_,;9H"),
            std::string::npos);
}

INSTANTIATE_TEST_SUITE_P(Formats, CadTest, testing::Values("step", "iges"));

}  // namespace
}  // namespace skerry::shapes
