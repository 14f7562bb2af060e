#include "client/cad/solids.h"

#include <BRep_Builder.hxx>
#include <ElCLib.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <Precision.hxx>
#include <ShapeFix_Shape.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Vertex.hxx>
#include <TopoDS_Wire.hxx>
#include <algorithm>
#include <array>
#include <numbers>

#include "client/cad/splines.h"

namespace skerry::cad {
namespace {

gp_Pnt ToPoint(Vec3 p) { return {p.x, p.y, p.z}; }
gp_Dir ToDirection(Vec3 d) { return {d.x, d.y, d.z}; }

Handle(Geom_Surface) ExactSurface(const FaceSurface& surface) {
  const Primitive& shape = surface.primitive;
  if (shape.kind == FaceKind::kSpline) {
    // An edge is followed across a tube's seam only if the surface is periodic.
    Handle(Geom_BSplineSurface) patch = Patch(surface.spline);
    if (surface.spline.u.closed()) patch->SetUPeriodic();
    return patch;
  }
  const gp_Ax3 frame(ToPoint(shape.origin), ToDirection(shape.axis),
                     ToDirection(surface.reference));
  switch (shape.kind) {
    case FaceKind::kCylinder:
      return new Geom_CylindricalSurface(frame, shape.radius);
    case FaceKind::kCone:
      return new Geom_ConicalSurface(frame, shape.half_angle, shape.radius);
    case FaceKind::kSphere:
      return new Geom_SphericalSurface(frame, shape.radius);
    case FaceKind::kTorus:
      return new Geom_ToroidalSurface(frame, shape.major_radius, shape.radius);
    default:
      return new Geom_Plane(frame);
  }
}

// The direction in which a loop leaves an edge's start, or with `at_end` reaches its end.
Vec3 Heading(const Solid& solid, EdgeUse use, bool at_end) {
  const Curve& curve = solid.edges[use.edge].curve;
  std::array<double, 3> point{}, first{};
  Evaluate(curve, at_end != use.reversed ? curve.knots.end() : curve.knots.start(), point.data(),
           first.data());
  return Unit((use.reversed ? -1 : 1) * Vec3::Load(first.data()));
}

// Where a face ends in a cusp, rounding may let its two edges cross just beside the vertex, which
// Open CASCADE takes for a loop that crosses itself. Shrinking the tighter arc parts them.
std::vector<SolidEdge> WithCuspsParted(const Solid& solid) {
  constexpr double kCuspCosine = -1 + 1e-8;
  const double shrink = std::max(1e-8 * Diagonal(solid), 10 * Precision::Confusion());
  const auto curvature = [&](EdgeUse use) {
    return solid.edges[use.edge].kind == EdgeKind::kCircle ? 1 / solid.edges[use.edge].radius : 0;
  };
  std::vector<SolidEdge> edges = solid.edges;
  for (const SolidFace& face : solid.faces) {
    for (const EdgeLoop& loop : face.loops) {
      for (size_t i = 0; i < loop.size(); ++i) {
        const EdgeUse next = loop[(i + 1) % loop.size()];
        const EdgeUse tighter = curvature(loop[i]) > curvature(next) ? loop[i] : next;
        if (curvature(tighter) == 0 ||
            Dot(Heading(solid, loop[i], true), Heading(solid, next, false)) > kCuspCosine)
          continue;
        edges[tighter.edge].radius = solid.edges[tighter.edge].radius - shrink;
        edges[tighter.edge].gap = solid.edges[tighter.edge].gap + 2 * shrink;
      }
    }
  }
  return edges;
}

class SolidMaker {
 public:
  explicit SolidMaker(const Solid& solid) : solid_(solid), vertices_(solid.vertices.size()) {
    for (size_t i = 0; i < vertices_.size(); ++i) {
      builder_.MakeVertex(vertices_[i], ToPoint(solid.vertices[i]), Precision::Confusion());
    }
    for (const SolidEdge& edge : WithCuspsParted(solid)) edges_.push_back(MakeEdge(edge));
  }

  TopoDS_Shape Make() const {
    TopoDS_Solid body;
    builder_.MakeSolid(body);
    TopoDS_Compound shells;
    builder_.MakeCompound(shells);
    for (const std::vector<int>& faces : ConnectedShells(solid_)) {
      TopoDS_Shell shell;
      builder_.MakeShell(shell);
      for (const int face : faces) builder_.Add(shell, MakeFace(solid_.faces[face]));
      shell.Closed(solid_.Closed());
      builder_.Add(body, shell);
      builder_.Add(shells, shell);
    }
    return Completed(solid_.Closed() ? TopoDS_Shape(body) : shells);
  }

 private:
  TopoDS_Edge MakeEdge(const SolidEdge& own) const {
    const gp_Pnt from = ToPoint(solid_.vertices[own.from]);
    const gp_Pnt to = ToPoint(solid_.vertices[own.to]);
    Handle(Geom_Curve) curve;
    double first = 0;
    double last = from.Distance(to);
    if (own.kind == EdgeKind::kLine) {
      curve = new Geom_Line(from, gp_Dir(gp_Vec(from, to)));
    } else if (own.kind == EdgeKind::kCircle) {
      const gp_Ax2 frame(ToPoint(own.centre), ToDirection(own.axis),
                         gp_Dir(gp_Vec(ToPoint(own.centre), from)));
      curve = new Geom_Circle(frame, own.radius);
      last = own.from == own.to ? 2 * std::numbers::pi : ElCLib::CircleParameter(frame, to);
    } else {
      curve = SpaceCurve(own.curve);
      first = curve->FirstParameter();
      last = curve->LastParameter();
    }
    const double tolerance = std::max(own.gap, Precision::Confusion());
    builder_.UpdateVertex(vertices_[own.from],
                          std::max(tolerance, from.Distance(curve->Value(first))));
    builder_.UpdateVertex(vertices_[own.to], std::max(tolerance, to.Distance(curve->Value(last))));
    TopoDS_Edge edge;
    builder_.MakeEdge(edge, curve, tolerance);
    builder_.Add(edge, vertices_[own.from].Oriented(TopAbs_FORWARD));
    builder_.Add(edge, vertices_[own.to].Oriented(TopAbs_REVERSED));
    builder_.Range(edge, first, last);
    return edge;
  }

  TopoDS_Shape MakeFace(const SolidFace& own) const {
    const bool reversed = own.surface.reversed;
    TopoDS_Face face;
    builder_.MakeFace(face, ExactSurface(own.surface), Precision::Confusion());
    for (const EdgeLoop& loop : own.loops) {
      TopoDS_Wire wire;
      builder_.MakeWire(wire);
      for (const EdgeUse use : loop)
        builder_.Add(wire,
                     edges_[use.edge].Oriented(use.reversed ? TopAbs_REVERSED : TopAbs_FORWARD));
      wire.Closed(true);
      builder_.Add(face, reversed ? wire.Reversed() : wire);
    }
    return reversed ? face.Reversed() : face;
  }

  // Adds what Open CASCADE needs beyond the boundary itself: each edge's curve in the parameters of
  // its faces, the seams of closed surfaces, and the edges that stand for poles.
  TopoDS_Shape Completed(const TopoDS_Shape& shape) const {
    double gap = 0;
    for (const SolidEdge& edge : solid_.edges) gap = std::max(gap, edge.gap);
    const double precision = std::max(1e-8 * Diagonal(solid_), Precision::Confusion());
    ShapeFix_Shape fix(shape);
    fix.SetPrecision(precision);
    fix.SetMaxTolerance(10 * gap + 1000 * precision);
    fix.Perform();
    return fix.Shape();
  }

  const Solid& solid_;
  BRep_Builder builder_;
  std::vector<TopoDS_Vertex> vertices_;
  std::vector<TopoDS_Edge> edges_;
};

}  // namespace

TopoDS_Shape MakeSolid(const Solid& solid) { return SolidMaker(solid).Make(); }

}  // namespace skerry::cad
