#include "tests/parts/random_part.h"

#include <BRepAdaptor_Curve.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepFilletAPI_MakeChamfer.hxx>
#include <BRepFilletAPI_MakeFillet.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <BRep_Tool.hxx>
#include <GCPnts_AbscissaPoint.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <algorithm>
#include <functional>
#include <numbers>
#include <vector>

#include "core/evolve/rng.h"

namespace skerry::parts {
namespace {

constexpr double kShortestEdge = 0.5;
constexpr double kThinnestWall = 2;

TopTools_IndexedMapOfShape Parts(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind) {
  TopTools_IndexedMapOfShape parts;
  TopExp::MapShapes(shape, kind, parts);
  return parts;
}

bool Sound(const TopoDS_Shape& shape) {
  if (shape.IsNull() || Parts(shape, TopAbs_SHELL).Extent() != 1 ||
      !BRepCheck_Analyzer(shape).IsValid())
    return false;
  const TopTools_IndexedMapOfShape edges = Parts(shape, TopAbs_EDGE);
  for (int i = 1; i <= edges.Extent(); ++i) {
    const TopoDS_Edge edge = TopoDS::Edge(edges(i));
    if (!BRep_Tool::Degenerated(edge) &&
        GCPnts_AbscissaPoint::Length(BRepAdaptor_Curve(edge)) < kShortestEdge)
      return false;
  }
  return true;
}

TopoDS_Shape PolygonFace(const std::vector<gp_Pnt>& corners) {
  BRepBuilderAPI_MakePolygon polygon;
  for (const gp_Pnt& corner : corners) polygon.Add(corner);
  polygon.Close();
  return BRepBuilderAPI_MakeFace(polygon.Wire(), true).Shape();
}

// `profile` has pairs of a radius and a height.
TopoDS_Shape Revolved(gp_XY centre, const std::vector<gp_XY>& profile) {
  std::vector<gp_Pnt> corners;
  corners.reserve(profile.size());
  for (const gp_XY& point : profile)
    corners.emplace_back(centre.X() + point.X(), centre.Y(), point.Y());
  return BRepPrimAPI_MakeRevol(PolygonFace(corners), gp_Ax1({centre.X(), centre.Y(), 0}, gp::DZ()))
      .Shape();
}

TopoDS_Shape Extruded(const std::vector<gp_XY>& outline, double bottom, double top) {
  std::vector<gp_Pnt> corners;
  corners.reserve(outline.size());
  for (const gp_XY& point : outline) corners.emplace_back(point.X(), point.Y(), bottom);
  return BRepPrimAPI_MakePrism(PolygonFace(corners), gp_Vec(0, 0, top - bottom)).Shape();
}

// Chooses an edge by its start and its middle.
using EdgeFilter = std::function<bool(const gp_Pnt&, const gp_Pnt&)>;

bool Upright(const gp_Pnt& a, const gp_Pnt& b) {
  return std::hypot(a.X() - b.X(), a.Y() - b.Y()) < 1e-6;
}

EdgeFilter AtHeight(double z) {
  return [z](const gp_Pnt& a, const gp_Pnt& b) {
    return std::abs(a.Z() - z) + std::abs(b.Z() - z) < 1e-6;
  };
}

// With the chosen edges rounded or chamfered; or as it was, if that cannot be done.
template <class Blender>
TopoDS_Shape Blended(const TopoDS_Shape& shape, double size, const EdgeFilter& chosen) {
  try {
    Blender blender(shape);
    const TopTools_IndexedMapOfShape edges = Parts(shape, TopAbs_EDGE);
    for (int i = 1; i <= edges.Extent(); ++i) {
      const TopoDS_Edge edge = TopoDS::Edge(edges(i));
      if (BRep_Tool::Degenerated(edge)) continue;
      const BRepAdaptor_Curve curve(edge);
      const double middle = (curve.FirstParameter() + curve.LastParameter()) / 2;
      if (chosen(curve.Value(curve.FirstParameter()), curve.Value(middle))) blender.Add(size, edge);
    }
    return Sound(blender.Shape()) ? blender.Shape() : shape;
  } catch (const Standard_Failure&) {
    return shape;
  }
}

class PartMaker {
 public:
  explicit PartMaker(uint64_t seed) : rng_({seed}) {}

  TopoDS_Shape Make() {
    if (rng_.Chance(0.6)) {
      ExtrudeBody();
      for (int count = 2 + rng_.Below(6); count > 0; --count) AddFeature();
    } else {
      RevolveBody();
    }
    if (rng_.Chance(0.3)) DrillAcross();
    return part_;
  }

 private:
  void Blend(TopoDS_Shape& shape, double chance, double largest, const EdgeFilter& chosen) {
    if (!rng_.Chance(chance)) return;
    const double size = rng_.Uniform(1, largest);
    shape = rng_.Chance(0.6) ? Blended<BRepFilletAPI_MakeFillet>(shape, size, chosen)
                             : Blended<BRepFilletAPI_MakeChamfer>(shape, size, chosen);
  }

  template <class Boolean>
  void Apply(const TopoDS_Shape& tool) {
    const TopoDS_Shape result = Boolean(part_, tool).Shape();
    if (Sound(result)) part_ = result;
  }

  void ExtrudeBody() {
    const double x = rng_.Uniform(30, 50);
    const double y = rng_.Uniform(20, 40);
    height_ = rng_.Uniform(8, 30);
    outline_ = {{-x, -y}, {x, -y}, {x, y}, {-x, y}};
    if (const int style = rng_.Below(3); style == 1) {
      const gp_XY inner(rng_.Uniform(-10, 15), rng_.Uniform(-5, 8));
      outline_ = {{-x, -y}, {x, -y}, {x, inner.Y()}, inner, {inner.X(), y}, {-x, y}};
    } else if (style == 2) {
      outline_.resize(3 + rng_.Below(6));
      for (size_t i = 0; i < outline_.size(); ++i) {
        const double angle = 2 * std::numbers::pi * (i + rng_.Uniform(-0.2, 0.2)) / outline_.size();
        outline_[i] = {1.2 * x * std::cos(angle), 1.2 * y * std::sin(angle)};
      }
    }
    part_ = Extruded(outline_, 0, height_);
    Blend(part_, 0.6, 8, Upright);
    Blend(part_, 0.5, 3, AtHeight(height_));
    Blend(part_, 0.2, 3, AtHeight(0));
  }

  void RevolveBody() {
    const double bore = rng_.Chance(0.6) ? rng_.Uniform(3, 8) : 0;
    const double flange = rng_.Uniform(28, 45);
    const double thickness = rng_.Uniform(6, 14);
    std::vector<gp_XY> profile = {{bore, 0}, {flange, 0}, {flange, thickness}};
    double radius = flange - rng_.Uniform(12, 16);
    const double hub = radius;
    height_ = thickness;
    for (int steps = 1 + rng_.Below(3); steps > 0 && radius > bore + 3; --steps) {
      profile.emplace_back(radius, height_);
      height_ += rng_.Uniform(8, 25);
      if (rng_.Chance(0.3)) radius = std::max(bore + 3, radius - rng_.Uniform(1, 6));
      profile.emplace_back(radius, height_);
      radius -= rng_.Uniform(2, 7);
    }
    profile.emplace_back(bore, height_);
    part_ = Revolved({}, profile);
    for (const gp_XY& corner : profile) {
      Blend(part_, 0.35, 2.5, [&](const gp_Pnt& a, const gp_Pnt& b) {
        return AtHeight(corner.Y())(a, b) && std::abs(std::hypot(a.X(), a.Y()) - corner.X()) < 1e-6;
      });
    }
    const int holes = rng_.Chance(0.7) ? 3 + rng_.Below(6) : 0;
    const double size = rng_.Uniform(1.5, 3);
    for (int hole = 0; hole < holes; ++hole) {
      const double angle = 2 * std::numbers::pi * (hole + 0.5) / holes;
      const gp_XY centre = gp_XY(std::cos(angle), std::sin(angle)) * ((hub + flange) / 2);
      Apply<BRepAlgoAPI_Cut>(
          Revolved(centre, {{0, -1}, {size, -1}, {size, thickness + 1}, {0, thickness + 1}}));
    }
  }

  // Whether a disc lies within the outline, clear of the body's blends and of the other features.
  bool HasRoom(gp_XY centre, double radius) const {
    constexpr double kBlendRoom = 4;
    bool inside = false;
    for (size_t i = 0; i < outline_.size(); ++i) {
      const gp_XY a = outline_[i];
      const gp_XY side = outline_[(i + 1) % outline_.size()] - a;
      const double along = std::clamp((centre - a).Dot(side) / side.SquareModulus(), 0.0, 1.0);
      if ((a + side * along - centre).Modulus() < radius + kBlendRoom) return false;
      const double rise = (centre.Y() - a.Y()) / side.Y();
      inside ^= rise >= 0 && rise < 1 && a.X() + rise * side.X() > centre.X();
    }
    return inside && std::ranges::all_of(taken_, [&](const auto& disc) {
             return (disc.first - centre).Modulus() > disc.second + radius + kThinnestWall;
           });
  }

  void AddFeature() {
    const int kind = rng_.Below(5);
    const double radius = kind < 3 ? rng_.Uniform(3, 7) : rng_.Uniform(7, 16);
    for (int attempt = 0; attempt < 20; ++attempt) {
      const gp_XY centre(rng_.Uniform(-50, 50), rng_.Uniform(-40, 40));
      if (!HasRoom(centre, radius)) continue;
      taken_.emplace_back(centre, radius);
      return kind < 3 ? Drill(centre, radius) : AddPocketOrBoss(centre, radius, kind == 3);
    }
  }

  // A plain, counterbored or countersunk hole, through or with the cone of a drill's point.
  void Drill(gp_XY centre, double mouth) {
    const int style = rng_.Below(3);
    const double radius = style == 0 ? mouth : mouth * rng_.Uniform(0.5, 0.7);
    const double bottom = rng_.Chance(0.7) || height_ < 18 ? -1 : rng_.Uniform(7, height_ - 8);
    std::vector<gp_XY> profile = {{0, bottom - 0.6 * radius}, {radius, bottom}};
    const double depth = style == 1 ? rng_.Uniform(2, 5) : mouth - radius;
    if (style > 0) profile.emplace_back(radius, height_ - depth);
    if (style == 1) profile.emplace_back(mouth, height_ - depth);
    profile.insert(profile.end(), {{mouth + (style == 2 ? 1 : 0), height_ + 1}, {0, height_ + 1}});
    Apply<BRepAlgoAPI_Cut>(Revolved(centre, profile));
  }

  void AddPocketOrBoss(gp_XY centre, double radius, bool pocket) {
    const double depth = rng_.Uniform(4, pocket ? height_ - kThinnestWall : 15);
    const double bottom = pocket ? height_ - depth : height_ - 1;
    const double top = height_ + (pocket ? 1 : depth);
    TopoDS_Shape tool = Revolved(centre, {{0, bottom}, {radius, bottom}, {radius, top}, {0, top}});
    if (rng_.Chance(0.7)) {
      const double angle = rng_.Uniform(0.5, 1.07);
      const gp_XY a(radius * std::cos(angle), radius * std::sin(angle));
      const gp_XY b(-a.X(), a.Y());
      tool = Extruded({centre + a, centre + b, centre - a, centre - b}, bottom, top);
      Blend(tool, 0.7, 4, Upright);
    }
    Blend(tool, 0.4, 2, AtHeight(pocket ? bottom : top));
    pocket ? Apply<BRepAlgoAPI_Cut>(tool) : Apply<BRepAlgoAPI_Fuse>(tool);
  }

  // It cuts through whatever lies in its way.
  void DrillAcross() {
    const gp_Pnt start(rng_.Uniform(-4, 4), -100, rng_.Uniform(0.4, 0.6) * height_);
    const double radius = rng_.Uniform(1.5, std::clamp(height_ / 5, 1.6, 5.0));
    Apply<BRepAlgoAPI_Cut>(BRepPrimAPI_MakeCylinder(gp_Ax2(start, gp::DY()), radius, 200).Shape());
  }

  Rng rng_;
  TopoDS_Shape part_;
  std::vector<gp_XY> outline_;
  double height_ = 0;
  std::vector<std::pair<gp_XY, double>> taken_;
};

}  // namespace

TopoDS_Shape RandomPart(uint64_t seed) { return PartMaker(seed).Make(); }

}  // namespace skerry::parts
