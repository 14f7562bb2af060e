// AutoCAD 2000 DXF, with the tables, blocks and objects that strict readers insist on.
#include <array>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/formats/geometry/parts.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/text/lines.h"
#include "client/formats/text/units.h"
#include "client/formats/writers/output.h"
#include "client/formats/writers/writers.h"

namespace skerry::writing {
namespace {

// Each line of these is a series of group codes and values.
constexpr std::string_view kDxfTables = R"(
0 SECTION 2 CLASSES 0 ENDSEC
0 SECTION 2 TABLES
0 TABLE 2 VPORT 5 1 330 0 100 AcDbSymbolTable 70 1
0 VPORT 5 10 330 1 100 AcDbSymbolTableRecord 100 AcDbViewportTableRecord 2 *Active 70 0
10 0 20 0 11 1 21 1 16 0 26 0 36 1 41 1.5
)";

constexpr std::string_view kDxfAfterViewport = R"(
0 ENDTAB
0 TABLE 2 LTYPE 5 2 330 0 100 AcDbSymbolTable 70 3
0 LTYPE 5 11 330 2 100 AcDbSymbolTableRecord 100 AcDbLinetypeTableRecord 2 ByBlock 70 0 72 65 73 0 40 0
0 LTYPE 5 12 330 2 100 AcDbSymbolTableRecord 100 AcDbLinetypeTableRecord 2 ByLayer 70 0 72 65 73 0 40 0
0 LTYPE 5 13 330 2 100 AcDbSymbolTableRecord 100 AcDbLinetypeTableRecord 2 Continuous 70 0 72 65 73 0
40 0 0 ENDTAB
)";

constexpr std::string_view kDxfAfterLayers = R"(
0 TABLE 2 STYLE 5 4 330 0 100 AcDbSymbolTable 70 1
0 STYLE 5 15 330 4 100 AcDbSymbolTableRecord 100 AcDbTextStyleTableRecord 2 Standard 70 0 40 0 41 1
50 0 71 0 42 2.5 3 txt 0 ENDTAB
0 TABLE 2 VIEW 5 5 330 0 100 AcDbSymbolTable 70 0 0 ENDTAB
0 TABLE 2 UCS 5 6 330 0 100 AcDbSymbolTable 70 0 0 ENDTAB
0 TABLE 2 APPID 5 7 330 0 100 AcDbSymbolTable 70 1
0 APPID 5 16 330 7 100 AcDbSymbolTableRecord 100 AcDbRegAppTableRecord 2 ACAD 70 0 0 ENDTAB
0 TABLE 2 DIMSTYLE 5 8 330 0 100 AcDbSymbolTable 70 1 100 AcDbDimStyleTable
0 DIMSTYLE 105 17 330 8 100 AcDbSymbolTableRecord 100 AcDbDimStyleTableRecord 2 Standard 70 0 0 ENDTAB
0 TABLE 2 BLOCK_RECORD 5 9 330 0 100 AcDbSymbolTable 70 2
0 BLOCK_RECORD 5 18 330 9 100 AcDbSymbolTableRecord 100 AcDbBlockTableRecord 2 *Model_Space
0 BLOCK_RECORD 5 19 330 9 100 AcDbSymbolTableRecord 100 AcDbBlockTableRecord 2 *Paper_Space
0 ENDTAB 0 ENDSEC
0 SECTION 2 BLOCKS
0 BLOCK 5 1A 330 18 100 AcDbEntity 8 0 100 AcDbBlockBegin 2 *Model_Space 70 0 10 0 20 0 30 0
3 *Model_Space 0 ENDBLK 5 1B 330 18 100 AcDbEntity 8 0 100 AcDbBlockEnd
0 BLOCK 5 1C 330 19 100 AcDbEntity 67 1 8 0 100 AcDbBlockBegin 2 *Paper_Space 70 0 10 0 20 0 30 0
3 *Paper_Space 0 ENDBLK 5 1D 330 19 100 AcDbEntity 67 1 8 0 100 AcDbBlockEnd
0 ENDSEC
0 SECTION 2 ENTITIES
)";

constexpr std::string_view kDxfObjects = R"(
0 ENDSEC
0 SECTION 2 OBJECTS
0 DICTIONARY 5 20 330 0 100 AcDbDictionary 281 1 3 ACAD_GROUP 350 21 3 ACAD_PLOTSTYLENAME 350 22
0 DICTIONARY 5 21 330 20 100 AcDbDictionary 281 1
0 ACDBDICTIONARYWDFLT 5 22 330 20 100 AcDbDictionary 281 1 3 Normal 350 23
100 AcDbDictionaryWithDefault 340 23
0 ACDBPLACEHOLDER 5 23 330 22
0 ENDSEC 0 EOF
)";

constexpr size_t kFirstEntityHandle = 0x100;

void AppendGroups(std::string_view groups, std::string& out) {
  for (std::string_view code; !(code = TakeWord(groups)).empty();) {
    absl::StrAppendFormat(&out, "%3s\n%s\n", code, TakeWord(groups));
  }
}

void AppendGroup(int code, double value, std::string& out) {
  absl::StrAppendFormat(&out, "%3d\n", code);
  AppendNumbers(std::array{value}, ' ', out);
  out += '\n';
}

void AppendPointGroups(Vec3 point, std::string& out) {
  AppendGroup(10, point.x, out);
  AppendGroup(20, point.y, out);
  AppendGroup(30, point.z, out);
}

// Writes entities, each with the next handle.
class EntityWriter {
 public:
  void SetLayer(std::string layer) { layer_ = std::move(layer); }
  const std::string& text() const { return out_; }
  size_t TakeHandle() { return handle_++; }

  // Readers disagree on the flags for closed splines, so one is written clamped, with equal ends.
  void AddSpline(const Curve& original) {
    constexpr int kRational = 4;
    constexpr int kPlanar = 8;
    const Curve curve = Clamped(original);
    const bool planar = curve.dimension() == 2;
    Begin("SPLINE");
    AppendGroups(absl::StrFormat("100 AcDbSpline %s 70 %d 71 %d 72 %d 73 %d 74 0 42 1e-12 43 1e-12",
                                 planar ? "210 0 220 0 230 1" : "",
                                 (curve.weights.empty() ? 0 : kRational) | (planar ? kPlanar : 0),
                                 curve.knots.degree(), curve.knots.knots().size(), curve.size()),
                 out_);
    for (const double knot : curve.knots.knots()) AppendGroup(40, knot, out_);
    const Points control = InThreeDimensions(curve.control);
    for (int row = 0; row < control.size(); ++row) {
      const bool seam = original.closed() && row + 1 == control.size();
      AppendPointGroups(Vec3::Load(control[seam ? 0 : row]), out_);
      if (!curve.weights.empty()) AppendGroup(41, curve.weights[row], out_);
    }
  }

  // Several programs misread a SPLINE of degree 1.
  void AddPolygon(const Curve& curve) {
    const Points corners = InThreeDimensions(curve.control);
    const int last = corners.size() - 1;
    const bool returns = last > 2 && SquaredDistance(corners[0], corners[last], 3) == 0;
    std::vector<Vertex> vertices(corners.size() - (returns ? 1 : 0));
    for (size_t row = 0; row < vertices.size(); ++row)
      vertices[row].place = Vec3::Load(corners[row]);
    if (curve.dimension() == 2) return AddFlatPolyline(vertices, curve.closed() || returns);
    constexpr int kSpatial = 8;
    const size_t owner = handle_;
    Begin("POLYLINE");
    AppendGroups(absl::StrCat("100 AcDb3dPolyline 66 1 10 0 20 0 30 0 70 ",
                              kSpatial + (curve.closed() || returns ? 1 : 0)),
                 out_);
    for (const Vertex& vertex : vertices) {
      Begin("VERTEX", owner);
      AppendGroups("100 AcDbVertex 100 AcDb3dPolylineVertex 70 32", out_);
      AppendPointGroups(vertex.place, out_);
    }
    Begin("SEQEND", owner);
  }

  void AddOutline(const std::vector<Segment>& segments, bool closed) {
    if (segments[0].kind() == Segment::Kind::kCircle) {
      Begin("CIRCLE");
      AppendGroups("100 AcDbCircle", out_);
      AppendPointGroups(segments[0].centre, out_);
      AppendGroup(40, segments[0].radius, out_);
      return;
    }
    std::vector<Vertex> vertices;
    vertices.reserve(segments.size() + 1);
    for (const Segment& segment : segments)
      vertices.push_back({segment.start, std::tan(segment.sweep / 4)});
    if (!closed) vertices.push_back({segments.back().end});
    AddFlatPolyline(vertices, closed);
  }

 private:
  static constexpr size_t kModelSpace = 0x18;

  struct Vertex {
    Vec3 place;
    double bulge = 0;  // The tangent of a quarter of the sweep to the next.
  };

  void Begin(std::string_view type, size_t owner = kModelSpace) {
    AppendGroups(
        absl::StrFormat("0 %s 5 %X 330 %X 100 AcDbEntity 8 %s", type, handle_++, owner, layer_),
        out_);
  }

  void AddFlatPolyline(const std::vector<Vertex>& vertices, bool closed) {
    Begin("LWPOLYLINE");
    AppendGroups(absl::StrFormat("100 AcDbPolyline 90 %d 70 %d", vertices.size(), closed ? 1 : 0),
                 out_);
    if (vertices[0].place.z != 0) AppendGroup(38, vertices[0].place.z, out_);
    for (const auto& [place, bulge] : vertices) {
      AppendGroup(10, place.x, out_);
      AppendGroup(20, place.y, out_);
      if (bulge != 0) AppendGroup(42, bulge, out_);
    }
  }

  size_t handle_ = kFirstEntityHandle;
  std::string layer_;
  std::string out_;
};

// For each curve. A lone one lies on layer 0, unless it is named. A name keeps only the characters
// that every reader allows, and DXF ignores its case.
std::vector<std::string> LayerNames(const Result& result, size_t count) {
  if (count == 1 && result.group_names.empty()) return {"0"};
  std::vector<std::string> names;
  std::set<std::string> taken = {"0", "defpoints"};
  for (size_t k = 0; k < count; ++k) {
    std::string name = k < result.group_names.size() ? result.group_names[k].substr(0, 60)
                                                     : absl::StrCat("outline-", k + 1);
    std::ranges::replace_if(
        name, [](char c) { return !absl::ascii_isalnum(c) && c != '-' && c != '.'; }, '_');
    while (name.empty() || !taken.insert(LowerCase(name)).second)
      absl::StrAppend(&name, "_", k + 1);
    names.push_back(std::move(name));
  }
  return names;
}

std::string LayerTable(std::vector<std::string> names, EntityWriter& writer) {
  if (names[0] != "0") names.insert(names.begin(), "0");
  std::string groups = absl::StrCat("0 TABLE 2 LAYER 5 3 330 0 100 AcDbSymbolTable 70 ",
                                    std::min<size_t>(names.size(), INT16_MAX));
  for (const std::string& name : names) {
    absl::StrAppendFormat(&groups,
                          " 0 LAYER 5 %X 330 3 100 AcDbSymbolTableRecord 100 AcDbLayerTableRecord "
                          "2 %s 70 0 62 7 6 Continuous 390 23",
                          writer.TakeHandle(), name);
  }
  return groups + " 0 ENDTAB";
}

}  // namespace

absl::StatusOr<std::string> WriteDxf(const ExportRequest& request) {
  const std::vector<Curve> curves = CurvesOf(request.chosen());
  const std::vector<std::string> layers = LayerNames(*request.result, curves.size());
  Bounds bounds;
  EntityWriter entities;
  for (size_t k = 0; k < curves.size(); ++k) {
    const Curve& curve = curves[k];
    const std::vector<Segment> segments = SegmentsIn(*request.result, curve);
    bounds.Include(segments.empty() ? curve.control : Polyline(curve, 16));
    entities.SetLayer(layers[k]);
    if (!segments.empty()) {
      entities.AddOutline(segments, curve.closed());
    } else if (curve.knots.degree() == 1) {
      entities.AddPolygon(curve);
    } else {
      entities.AddSpline(curve);
    }
  }
  const std::string layer_table = LayerTable(layers, entities);
  const LengthUnit& unit = *FindUnit(request.units);
  std::string out;
  AppendGroups(absl::StrFormat("0 SECTION 2 HEADER 9 $ACADVER 1 AC1015 9 $DWGCODEPAGE 3 ANSI_1252 "
                               "9 $HANDSEED 5 %X 9 $INSUNITS 70 %d 9 $MEASUREMENT 70 %d 9 $EXTMIN",
                               entities.TakeHandle(), unit.dxf_code, unit.metric ? 1 : 0),
               out);
  AppendPointGroups(bounds.low, out);
  AppendGroups("9 $EXTMAX", out);
  AppendPointGroups(bounds.high, out);
  AppendGroups("0 ENDSEC", out);
  AppendGroups(kDxfTables, out);
  const Vec3 centre = 0.5 * (bounds.low + bounds.high);  // The drawing opens on the curves.
  AppendGroup(12, centre.x, out);
  AppendGroup(22, centre.y, out);
  AppendGroup(40, bounds.Diagonal(), out);
  AppendGroups(kDxfAfterViewport, out);
  AppendGroups(layer_table, out);
  AppendGroups(kDxfAfterLayers, out);
  out += entities.text();
  AppendGroups(kDxfObjects, out);
  return out;
}

}  // namespace skerry::writing
