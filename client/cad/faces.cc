#include "client/cad/faces.h"

#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <Precision.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Vertex.hxx>
#include <TopoDS_Wire.hxx>
#include <algorithm>

#include "client/cad/splines.h"
#include "core/spline/face.h"

namespace skerry::cad {
namespace {

// How closely an edge's curve in space follows its loop on the surface.
double EdgeTolerance(const Surface& surface) {
  double squared_size = 0;
  for (int row = 0; row < surface.size(); ++row) {
    squared_size =
        std::max(squared_size, SquaredDistance(surface.control[0], surface.control[row], 3));
  }
  return std::max(2e-7 * std::sqrt(squared_size), Precision::Confusion());
}

bool RunsAnticlockwise(const Curve& loop) {
  const Points polygon = Polyline(loop, 8);
  double area = 0;
  for (int i = 1; i < polygon.size(); ++i) {
    area += polygon[i - 1][0] * polygon[i][1] - polygon[i][0] * polygon[i - 1][1];
  }
  return area > 0;
}

// For each loop, the others that lie around it.
std::vector<std::vector<int>> EnclosingLoops(const Surface& surface) {
  const std::vector<Curve>& loops = surface.trim_loops;
  std::vector<std::vector<int>> enclosing(loops.size());
  for (int outer = 0; outer < loops.size(); ++outer) {
    const Face region(Surface{surface.u, surface.v, {}, {}, {loops[outer]}});
    for (int inner = 0; inner < loops.size(); ++inner) {
      if (inner == outer) continue;
      const Points probes = Polyline(loops[inner], 1);
      int inside = 0;  // A vote, since loops may touch.
      for (int i = 0; i < probes.size(); ++i)
        inside += region.Contains(probes[i][0], probes[i][1]) ? 1 : 0;
      if (2 * inside > probes.size()) enclosing[inner].push_back(outer);
    }
  }
  return enclosing;
}

// The loop cut at its corners, and in two at least: CAD systems want smooth edges with two ends.
std::vector<Handle(Geom2d_BSplineCurve)> SmoothPieces(const Handle(Geom2d_BSplineCurve) & loop) {
  std::vector<double> cuts;
  for (int i = 1; i <= loop->NbKnots(); ++i) {
    if (loop->Multiplicity(i) >= loop->Degree()) cuts.push_back(loop->Knot(i));
  }
  if (cuts.size() == 2) cuts.insert(cuts.begin() + 1, (cuts[0] + cuts[1]) / 2);
  std::vector<Handle(Geom2d_BSplineCurve)> pieces;
  for (size_t i = 1; i < cuts.size(); ++i) {
    const auto piece = Handle(Geom2d_BSplineCurve)::DownCast(loop->Copy());
    piece->Segment(cuts[i - 1], cuts[i]);
    const auto has_left = [&](const gp_Pnt2d& pole) {
      return pole.Distance(piece->StartPoint()) > 1e-9;
    };
    if (std::any_of(piece->Poles().begin(), piece->Poles().end(), has_left))
      pieces.push_back(piece);
  }
  return pieces;
}

class FaceMaker {
 public:
  explicit FaceMaker(const Surface& surface)
      : patch_(Patch(surface)), tolerance_(EdgeTolerance(surface)) {}

  TopoDS_Shape Whole() const {
    return BRepBuilderAPI_MakeFace(patch_, Precision::Confusion()).Face();
  }

  TopoDS_Shape Trimmed(const Curve& outline, const std::vector<const Curve*>& holes) const {
    TopoDS_Face face;
    builder_.MakeFace(face, patch_, Precision::Confusion());
    builder_.Add(face, Wire(outline, true));
    for (const Curve* hole : holes) builder_.Add(face, Wire(*hole, false));
    BRepLib::SameParameter(face, tolerance_, true);
    if (!patch_->IsUClosed() && !patch_->IsVClosed()) return face;
    BRepBuilderAPI_Sewing sewing(4 * tolerance_);
    sewing.Add(face);
    sewing.Perform();
    return sewing.SewedShape();
  }

 private:
  TopoDS_Wire Wire(const Curve& loop, bool anticlockwise) const {
    const Handle(Geom2d_BSplineCurve) curve = PlaneCurve(loop);
    if (RunsAnticlockwise(loop) != anticlockwise) curve->Reverse();
    const std::vector<Handle(Geom2d_BSplineCurve)> pieces = SmoothPieces(curve);
    std::vector<TopoDS_Vertex> vertices(pieces.size());
    for (size_t i = 0; i < pieces.size(); ++i) {
      const gp_Pnt2d start = pieces[i]->StartPoint();
      builder_.MakeVertex(vertices[i], patch_->Value(start.X(), start.Y()), tolerance_);
    }
    TopoDS_Wire wire;
    builder_.MakeWire(wire);
    for (size_t i = 0; i < pieces.size(); ++i) {
      builder_.Add(wire, Edge(pieces[i], vertices[i], vertices[(i + 1) % pieces.size()]));
    }
    wire.Closed(true);
    return wire;
  }

  TopoDS_Edge Edge(const Handle(Geom2d_BSplineCurve) & piece, const TopoDS_Vertex& from,
                   const TopoDS_Vertex& to) const {
    TopoDS_Edge edge;
    builder_.MakeEdge(edge);
    builder_.UpdateEdge(edge, piece, patch_, TopLoc_Location(), tolerance_);
    builder_.Add(edge, from.Oriented(TopAbs_FORWARD));
    builder_.Add(edge, to.Oriented(TopAbs_REVERSED));
    builder_.Range(edge, piece->FirstParameter(), piece->LastParameter());
    const int most_spans = 4 * (piece->NbKnots() + patch_->NbUKnots() + patch_->NbVKnots()) + 100;
    BRepLib::BuildCurve3d(edge, tolerance_, GeomAbs_C1, 9, most_spans);
    return edge;
  }

  BRep_Builder builder_;
  Handle(Geom_BSplineSurface) patch_;
  double tolerance_;
};

}  // namespace

std::vector<TopoDS_Shape> MakeFaces(const Surface& surface) {
  const FaceMaker maker(surface);
  const std::vector<Curve>& loops = surface.trim_loops;
  if (loops.empty()) return {maker.Whole()};
  const std::vector<std::vector<int>> enclosing = EnclosingLoops(surface);
  std::vector<TopoDS_Shape> faces;
  for (int outer = 0; outer < loops.size(); ++outer) {
    if (enclosing[outer].size() % 2 == 1) continue;
    std::vector<const Curve*> holes;
    for (int inner = 0; inner < loops.size(); ++inner) {
      const bool one_deeper = enclosing[inner].size() == enclosing[outer].size() + 1;
      if (one_deeper && std::ranges::count(enclosing[inner], outer) > 0)
        holes.push_back(&loops[inner]);
    }
    faces.push_back(maker.Trimmed(loops[outer], holes));
  }
  return faces;
}

}  // namespace skerry::cad
