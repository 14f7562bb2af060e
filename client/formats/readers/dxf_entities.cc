#include "client/formats/readers/dxf_entities.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/spline/curve.h"

namespace skerry::reading {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;
constexpr double kStepsInTurn = 72;
constexpr int kStepsInSpan = 8;

Vec3 PointOf(const DxfEntity& entity, int code) {
  return {entity.Value(code), entity.Value(code + 10), entity.Value(code + 20)};
}

// Each point whose x has this code.
std::vector<Vec3> PointsOf(const DxfEntity& entity, int x_code) {
  std::vector<Vec3> points;
  for (const auto& [code, value] : entity.groups) {
    if (code == x_code) points.push_back({value, 0, 0});
    if (code == x_code + 10 && !points.empty()) points.back().y = value;
    if (code == x_code + 20 && !points.empty()) points.back().z = value;
  }
  return points;
}

std::vector<double> ValuesOf(const DxfEntity& entity, int wanted) {
  std::vector<double> values;
  for (const auto& [code, value] : entity.groups) {
    if (code == wanted) values.push_back(value);
  }
  return values;
}

Vec3 NormalOf(const DxfEntity& entity) {
  return Unit({entity.Value(210), entity.Value(220), entity.Value(230, 1)});
}

// A flat entity has its own axes, which DXF's "arbitrary axis algorithm" derives from its normal.
DxfPath InWorld(const DxfEntity& entity, DxfPath path) {
  const Vec3 z = NormalOf(entity);
  const bool upright = std::abs(z.x) < 1.0 / 64 && std::abs(z.y) < 1.0 / 64;
  const Vec3 x = Unit(Cross(upright ? Vec3{0, 1, 0} : Vec3{0, 0, 1}, z));
  const Vec3 y = Cross(z, x);
  for (Vec3& point : path.points) point = point.x * x + point.y * y + point.z * z;
  return path;
}

int StepsIn(double sweep) {
  const double steps = std::ceil(std::abs(sweep) / kFullTurn * kStepsInTurn);
  return steps > 4 ? static_cast<int>(std::min(steps, kStepsInTurn)) : 4;
}

// centre + cos(t) a + sin(t) b, from t = `start` up to `end`.
DxfPath EllipticArc(Vec3 centre, Vec3 a, Vec3 b, double start, double end) {
  constexpr double kAngleRounding = 1e-6;
  double sweep = std::fmod(end - start, kFullTurn);
  if (sweep < kAngleRounding) sweep += kFullTurn;
  DxfPath path{{}, true, sweep > kFullTurn - kAngleRounding, true};
  const int steps = StepsIn(sweep);
  for (int step = 0; step < steps + (path.closed ? 0 : 1); ++step) {
    const double t = start + sweep * step / steps;
    path.points.push_back(centre + std::cos(t) * a + std::sin(t) * b);
  }
  return path;
}

// A vertex's bulge is the tangent of a quarter of the angle that the arc to the next one sweeps.
DxfPath BulgedPath(const std::vector<Vec3>& vertices, const std::vector<double>& bulges,
                   bool closed) {
  DxfPath path{{}, true, closed};
  for (size_t i = 0; i < vertices.size(); ++i) {
    path.points.push_back(vertices[i]);
    if (bulges[i] == 0 || (!closed && i + 1 == vertices.size())) continue;
    path.sampled = true;
    const Vec3 chord = vertices[(i + 1) % vertices.size()] - vertices[i];
    const double sweep = 4 * std::atan(bulges[i]);
    const int steps = StepsIn(sweep);
    for (int step = 1; step < steps; ++step) {
      const double half = sweep / 2 * step / steps;
      const double turn = half - sweep / 2;
      path.points.push_back(
          vertices[i] + std::sin(half) / std::sin(sweep / 2) *
                            (std::cos(turn) * chord + std::sin(turn) * Vec3{-chord.y, chord.x, 0}));
    }
  }
  return path;
}

DxfPath LightPolyline(const DxfEntity& entity) {
  std::vector<Vec3> vertices = PointsOf(entity, 10);
  const double elevation = entity.Value(38);
  for (Vec3& vertex : vertices) vertex.z = elevation;
  std::vector<double> bulges;
  for (const auto& [code, value] : entity.groups) {
    if (code == 10) bulges.push_back(0);
    if (code == 42 && !bulges.empty()) bulges.back() = value;
  }
  return InWorld(entity, BulgedPath(vertices, bulges, (entity.Flags() & 1) != 0));
}

DxfPath HeavyPolyline(std::span<const DxfEntity> entities) {
  constexpr int kClosed = 1, kSpatial = 8, kMesh = 16 | 64;       // Of the polyline.
  constexpr int kSplineFrame = 16, kOfMesh = 64, kOfFaces = 128;  // Of a vertex.
  const DxfEntity& polyline = entities[0];
  const bool flat = (polyline.Flags() & (kSpatial | kMesh)) == 0;
  std::vector<Vec3> vertices;
  std::vector<double> bulges;
  for (const DxfEntity& vertex : entities.subspan(1)) {
    const int flags = vertex.Flags();
    if ((flags & kSplineFrame) != 0 || (flags & (kOfMesh | kOfFaces)) == kOfFaces) continue;
    vertices.push_back(PointOf(vertex, 10));
    if (flat && polyline.Value(30) != 0) vertices.back().z = polyline.Value(30);
    bulges.push_back(flat ? vertex.Value(42) : 0);
  }
  if ((polyline.Flags() & kMesh) != 0) return {vertices, false};
  const DxfPath path = BulgedPath(vertices, bulges, (polyline.Flags() & kClosed) != 0);
  return flat ? InWorld(polyline, path) : path;
}

std::optional<DxfPath> SplinePath(const DxfEntity& entity) {
  const std::vector<Vec3> control = PointsOf(entity, 10);
  if (control.empty()) return DxfPath{PointsOf(entity, 11), true, (entity.Flags() & 1) != 0};
  const double degree = entity.Value(71);
  if (!(degree >= 1 && degree <= kMaxDegree)) return std::nullopt;
  const absl::StatusOr<KnotVector> knots = KnotVector::Create(degree, ValuesOf(entity, 40), false);
  if (!knots.ok() || knots->count() != control.size()) return std::nullopt;
  Curve curve{*knots, Points(3, knots->count()), ValuesOf(entity, 41)};
  if (!curve.weights.empty() && curve.weights.size() != control.size()) return std::nullopt;
  for (int row = 0; row < curve.size(); ++row) control[row].Store(curve.control[row]);
  const Points samples = Polyline(curve, degree == 1 ? 1 : kStepsInSpan);
  DxfPath path{{}, true, false, degree > 1};
  for (int row = 0; row < samples.size(); ++row) path.points.push_back(Vec3::Load(samples[row]));
  return path;
}

}  // namespace

double DxfEntity::Value(int code, double otherwise) const {
  const auto found = std::ranges::find(groups, code, &Group::code);
  return found == groups.end() ? otherwise : found->value;
}

int DxfEntity::Flags() const {
  const double flags = Value(70);
  return flags >= 0 && flags < 1 << 16 ? static_cast<int>(flags) : 0;
}

std::optional<DxfPath> PathOfEntity(std::span<const DxfEntity> entities) {
  const DxfEntity& entity = entities[0];
  const std::string_view type = entity.type;
  const Vec3 first = PointOf(entity, 10);
  if (type == "POINT") return DxfPath{{first}, false};
  if (type == "LINE") return DxfPath{{first, PointOf(entity, 11)}};
  if (type == "LWPOLYLINE") return LightPolyline(entity);
  if (type == "POLYLINE") return HeavyPolyline(entities);
  if (type == "SPLINE") return SplinePath(entity);
  if (type == "MESH") return DxfPath{PointsOf(entity, 10), false};
  if (type == "3DFACE") {
    DxfPath path{{first, PointOf(entity, 11), PointOf(entity, 12)}, false};
    if (!ValuesOf(entity, 13).empty()) path.points.push_back(PointOf(entity, 13));
    return path;
  }
  if (type == "CIRCLE" || type == "ARC") {
    const double radius = entity.Value(40);
    return InWorld(entity, EllipticArc(first, {radius, 0, 0}, {0, radius, 0},
                                       entity.Value(50) / 360 * kFullTurn,
                                       entity.Value(51) / 360 * kFullTurn));
  }
  if (type != "ELLIPSE") return std::nullopt;
  const Vec3 major = PointOf(entity, 11);
  return EllipticArc(first, major, entity.Value(40) * Cross(NormalOf(entity), major),
                     entity.Value(41), entity.Value(42));
}

}  // namespace skerry::reading
