// part_tool random SEED OUT.step
//     Writes a random machined part.
// part_tool read FILE COUNT OUT
//     Reads a STEP or IGES file, prints what a CAD user would check as JSON, and writes COUNT
//     random points of its faces to OUT, as 7 doubles each: the point, its normal and its face.
#include <BRepAdaptor_Surface.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepBndLib.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <GeomAPI_ProjectPointOnSurf.hxx>
#include <IGESControl_Reader.hxx>
#include <Message.hxx>
#include <STEPControl_Reader.hxx>
#include <STEPControl_Writer.hxx>
#include <ShapeAnalysis_ShapeTolerance.hxx>
#include <TopExp.hxx>
#include <TopoDS.hxx>
#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/cloud/disjoint_sets.h"
#include "core/evolve/rng.h"
#include "tests/parts/random_part.h"

namespace skerry::parts {
namespace {

template <class Reader>
TopoDS_Shape ReadShape(const std::string& path) {
  Reader reader;
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone) return {};
  reader.TransferRoots();
  return reader.OneShape();
}

double Volume(const TopoDS_Shape& shape) {
  GProp_GProps properties;
  BRepGProp::VolumeProperties(shape, properties, 1e-5);
  return properties.Mass();
}

class PartReader {
 public:
  explicit PartReader(const TopoDS_Shape& shape) : shape_(shape) {
    TopExp::MapShapes(shape, TopAbs_FACE, faces_);
    Bnd_Box box;
    BRepBndLib::AddOptimal(shape, box, false, false);
    diagonal_ = std::sqrt(box.SquareExtent());
    valid_ = BRepCheck_Analyzer(shape).IsValid();
    constexpr double kDeflection = 1e-4;
    const BRepMesh_IncrementalMesh mesher(shape, kDeflection * diagonal_, false, 0.3);
    for (int face = 0; face < faces_.Extent(); ++face) AddTriangles(face);
  }

  void Write(int count, const std::string& path) {
    DisjointSets wholes = WholeFaces();
    Rng rng({1});
    std::vector<double> rows;
    for (int row = 0; row < count; ++row) {
      const double at = rng.Uniform(0, triangles_.back().area_so_far);
      const Triangle& triangle =
          *std::ranges::lower_bound(triangles_, at, {}, &Triangle::area_so_far);
      const double a = std::sqrt(rng.Uniform());
      const double b = rng.Uniform();
      const auto [point, normal] = PointOn(triangle, {1 - a, a * b, a * (1 - b)});
      rows.insert(rows.end(), {point.X(), point.Y(), point.Z(), normal.X(), normal.Y(), normal.Z(),
                               static_cast<double>(wholes.Find(triangle.face))});
    }
    std::ofstream(path, std::ios::binary)
        .write(reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(double));
  }

  void PrintFacts() const {
    constexpr std::array kKinds = {"plane", "cylinder", "cone", "sphere", "torus"};
    std::vector<std::string> kinds;
    for (const BRepAdaptor_Surface& surface : surfaces_) {
      kinds.emplace_back(surface.GetType() <= GeomAbs_Torus ? kKinds[surface.GetType()] : "spline");
    }
    TopTools_IndexedMapOfShape solids;
    TopExp::MapShapes(shape_, TopAbs_SOLID, solids);
    absl::PrintF(
        R"({"solids": %d, "valid": %s, "drills": %s, "volume": %.17g, "diagonal": %.17g, "gap": %g, "kinds": ["%s"]})",
        solids.Extent(), valid_ ? "true" : "false",
        valid_ && !solids.IsEmpty() && Drills() ? "true" : "false", Volume(shape_), diagonal_,
        ShapeAnalysis_ShapeTolerance().Tolerance(shape_, 1), absl::StrJoin(kinds, R"(", ")"));
  }

 private:
  struct Triangle {
    int face;
    std::array<gp_XY, 3> corners;  // In the face's parameters.
    double area_so_far;
  };

  TopoDS_Face Face(int face) const { return TopoDS::Face(faces_(face + 1)); }

  void AddTriangles(int face) {
    surfaces_.emplace_back(Face(face));
    TopLoc_Location location;
    const auto mesh = BRep_Tool::Triangulation(Face(face), location);
    valid_ &= !mesh.IsNull();
    for (int index = 1; !mesh.IsNull() && index <= mesh->NbTriangles(); ++index) {
      const Poly_Triangle& nodes = mesh->Triangle(index);
      const gp_Pnt origin = mesh->Node(nodes(1));
      const double area =
          gp_Vec(origin, mesh->Node(nodes(2))).CrossMagnitude({origin, mesh->Node(nodes(3))}) / 2;
      triangles_.push_back(
          {face,
           {mesh->UVNode(nodes(1)).XY(), mesh->UVNode(nodes(2)).XY(), mesh->UVNode(nodes(3)).XY()},
           area + (triangles_.empty() ? 0 : triangles_.back().area_so_far)});
    }
  }

  std::pair<gp_Pnt, gp_Vec> PointOn(const Triangle& triangle, std::array<double, 3> shares) const {
    const gp_XY uv = triangle.corners[0] * shares[0] + triangle.corners[1] * shares[1] +
                     triangle.corners[2] * shares[2];
    gp_Pnt point;
    gp_Vec du, dv;
    surfaces_[triangle.face].D1(uv.X(), uv.Y(), point, du, dv);
    const double sign = Face(triangle.face).Orientation() == TopAbs_REVERSED ? -1 : 1;
    return {point, du.Crossed(dv) * (sign / (du.CrossMagnitude(dv) + 1e-300))};
  }

  // Neighbours that lie on one primitive, such as the halves of a hole, count as one face.
  DisjointSets WholeFaces() const {
    DisjointSets sets(faces_.Extent());
    TopTools_IndexedDataMapOfShapeListOfShape owners;
    TopExp::MapShapesAndAncestors(shape_, TopAbs_EDGE, TopAbs_FACE, owners);
    for (int edge = 1; edge <= owners.Extent(); ++edge) {
      if (owners(edge).Extent() != 2) continue;
      const int a = faces_.FindIndex(owners(edge).First()) - 1;
      const int b = faces_.FindIndex(owners(edge).Last()) - 1;
      const auto first = std::ranges::lower_bound(triangles_, a, {}, &Triangle::face);
      const auto last = std::ranges::upper_bound(triangles_, a, {}, &Triangle::face);
      if (a == b || first == last || surfaces_[a].GetType() != surfaces_[b].GetType()) continue;
      const auto lies_on_b = [&](const Triangle& triangle) {
        const GeomAPI_ProjectPointOnSurf foot(PointOn(triangle, {0.3, 0.3, 0.4}).first,
                                              BRep_Tool::Surface(Face(b)));
        return foot.NbPoints() > 0 && foot.LowerDistance() < 1e-8 * diagonal_;
      };
      if (lies_on_b(*first) && lies_on_b(last[-1])) sets.Join(a, b);
    }
    return sets;
  }

  // Whether a hole through a point of its surface leaves a valid shape with less volume.
  bool Drills() const {
    const double middle = triangles_.back().area_so_far / 2;
    const auto [point, normal] = PointOn(
        *std::ranges::lower_bound(triangles_, middle, {}, &Triangle::area_so_far), {0.3, 0.3, 0.4});
    const gp_Vec along = normal + gp_Vec(0.1, 0.2, 0.15);
    const gp_Ax2 axis(point.Translated(along.Normalized() * -diagonal_), along);
    BRepAlgoAPI_Cut cut(shape_,
                        BRepPrimAPI_MakeCylinder(axis, diagonal_ / 40, 2 * diagonal_).Shape());
    if (!cut.IsDone() || !BRepCheck_Analyzer(cut.Shape()).IsValid()) return false;
    const double share = Volume(cut.Shape()) / Volume(shape_);
    return share > 0.5 && share < 1 - 1e-5;
  }

  TopoDS_Shape shape_;
  TopTools_IndexedMapOfShape faces_;
  std::vector<BRepAdaptor_Surface> surfaces_;
  std::vector<Triangle> triangles_;
  double diagonal_ = 0;
  bool valid_ = false;
};

int Run(const std::vector<std::string>& words) {
  Message::DefaultMessenger()->ChangePrinters().Clear();
  if (words.size() == 3 && words[0] == "random") {
    STEPControl_Writer writer;
    writer.Transfer(RandomPart(std::stoull(words[1])), STEPControl_AsIs);
    return writer.Write(words[2].c_str()) == IFSelect_RetDone ? 0 : 1;
  }
  if (words.size() != 4 || words[0] != "read") return 2;
  const TopoDS_Shape shape = words[1].ends_with(".igs") ? ReadShape<IGESControl_Reader>(words[1])
                                                        : ReadShape<STEPControl_Reader>(words[1]);
  if (shape.IsNull()) return 1;
  PartReader reader(shape);
  reader.Write(std::stoi(words[2]), words[3]);
  reader.PrintFacts();
  return 0;
}

}  // namespace
}  // namespace skerry::parts

int main(int count, char** arguments) {
  return skerry::parts::Run({arguments + 1, arguments + count});
}
