// The vertices and faces of OBJ, OFF and STL meshes.
#include <array>
#include <optional>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/polygons.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"

namespace skerry::reading {
namespace {

constexpr size_t kStlHeaderSize = 84;
constexpr size_t kStlTriangleSize = 50;

absl::StatusOr<CloudFile> FinishMesh(PointSink& sink, PolygonSink& faces, std::string format,
                                     const Source& source) {
  SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, sink.Finish({}));
  cloud.format = std::move(format);
  faces.MoveInto(cloud);
  return WithFixedColumns(std::move(cloud), source.columns);
}

// Each three corners of an STL file are a triangle.
class StlCorners {
 public:
  StlCorners(PointSink& sink, PolygonSink& faces) : vertices_(sink), faces_(faces) {}

  void Add(const Vertex& vertex) {
    const int row = vertices_.Add(vertex);
    if (!faces_.Wants(row)) return;
    if (count_++ % 3 == 0) faces_.Begin();
    faces_.AddCorner(row);
  }

 private:
  DistinctVertices vertices_;
  PolygonSink& faces_;
  int64_t count_ = 0;
};

// A corner is "7", "7/2/5" or "7//5". It counts from 1, or back from the last vertex so far.
void AddObjFace(std::string_view line, int64_t vertices, PolygonSink& faces) {
  faces.Begin();
  for (std::string_view word; !(word = TakeWord(line)).empty();) {
    const double index = ParseNumber(word.substr(0, word.find('/'))).value_or(NAN);
    faces.AddCorner(index < 0 ? index + static_cast<double>(vertices) : index - 1);
  }
}

absl::Status ReadBinaryStl(std::string_view bytes, StlCorners& vertices) {
  if (bytes.size() < kStlHeaderSize) return Damaged("it ends inside its STL header");
  const size_t count = LoadLittleEndian<uint32_t>(bytes, kStlHeaderSize - 4);
  const size_t held = (bytes.size() - kStlHeaderSize) / kStlTriangleSize;
  if (count > held) return CutShort("triangles", count, held);
  for (size_t i = 0; i < count; ++i) {
    using Triangle = std::array<std::array<float, 3>, 4>;  // The normal comes first.
    const auto triangle = LoadLittleEndian<Triangle>(bytes, kStlHeaderSize + i * kStlTriangleSize);
    for (int k = 1; k < 4; ++k) vertices.Add({triangle[k][0], triangle[k][1], triangle[k][2]});
  }
  return absl::OkStatus();
}

absl::Status ReadTextStl(std::string_view text, StlCorners& vertices) {
  LineReader lines(text);
  bool ended = false;
  for (std::string_view line; !(line = NextFilledLine(lines)).empty();) {
    for (std::string word; !(word = LowerCase(TakeWord(line))).empty();) {
      if (word == "endsolid" || word == "end") ended = true;
      if (word == "solid" || word == "endsolid") break;  // A name follows.
      if (word != "vertex") continue;
      ended = false;
      Vertex vertex;
      SKERRY_RETURN_IF_ERROR(TakeNumbers(line, lines.number(), vertex));
      vertices.Add(vertex);
    }
  }
  return ended ? absl::OkStatus() : Damaged("it ends before its endsolid");
}

// In OBJ, a backslash at the end of a line continues it on the next. The result lies in `storage`.
std::string_view JoinContinuedLines(std::string_view line, LineReader& lines,
                                    std::string& storage) {
  storage = line;
  while (storage.ends_with('\\')) {
    storage.back() = ' ';
    storage += NextFilledLine(lines);
  }
  return storage;
}

}  // namespace

bool IsBinaryStl(std::string_view bytes) {
  return bytes.size() > kStlHeaderSize &&
         bytes.size() - kStlHeaderSize ==
             LoadLittleEndian<uint32_t>(bytes, kStlHeaderSize - 4) * kStlTriangleSize;
}

absl::StatusOr<CloudFile> ReadStl(const Source& source) {
  // A binary file may start with "solid" too, but its count has a zero byte.
  const std::string_view head = source.bytes.substr(0, kStlHeaderSize);
  const bool text = !IsBinaryStl(source.bytes) && LowerCase(Trimmed(head)).starts_with("solid") &&
                    head.find('\0') == std::string_view::npos;
  PointSink sink(3);
  PolygonSink faces;
  StlCorners vertices(sink, faces);
  SKERRY_RETURN_IF_ERROR(text ? ReadTextStl(source.bytes, vertices)
                              : ReadBinaryStl(source.bytes, vertices));
  return FinishMesh(sink, faces, text ? "STL, ASCII" : "STL, binary", source);
}

absl::StatusOr<CloudFile> ReadObj(const Source& source) {
  LineReader lines(source.bytes);
  PointSink sink(3);
  PolygonSink faces;
  std::string joined;
  for (std::string_view line; !sink.full() && !(line = NextFilledLine(lines)).empty();) {
    if (line.ends_with('\\') && (line.starts_with('v') || line.starts_with('f')))
      line = JoinContinuedLines(line, lines, joined);
    const std::string_view keyword = TakeWord(line);
    if (keyword == "f" && faces.Wants(sink.rows())) AddObjFace(line, sink.rows(), faces);
    if (keyword != "v") continue;
    Vertex vertex;
    SKERRY_RETURN_IF_ERROR(TakeNumbers(line, lines.number(), vertex));
    sink.Add(vertex.data());
  }
  return FinishMesh(sink, faces, "OBJ", source);
}

absl::StatusOr<CloudFile> ReadOff(const Source& source) {
  LineReader lines(source.bytes);
  std::string_view line = NextFilledLine(lines);
  // The keyword is optional, and the counts may follow it on its line, even with no space.
  if (const size_t keyword = line.find("OFF"); keyword != std::string_view::npos) {
    if (line.substr(0, keyword).find_first_of("4n") != std::string_view::npos ||
        line.ends_with("BINARY")) {
      return BadFile("Skerry reads only OFF text in three dimensions. Save it as PLY.");
    }
    line = keyword + 3 < line.size() ? line.substr(keyword + 3) : NextFilledLine(lines);
  }
  const std::optional<int64_t> vertices = ParseCount(TakeWord(line));
  const std::optional<int64_t> faces = ParseCount(TakeWord(line));
  if (!vertices || !faces) return Damaged("its OFF header has no counts of vertices and faces");
  PointSink sink(3);
  for (int64_t i = 0; i < *vertices; ++i) {
    if ((line = NextFilledLine(lines)).empty()) return CutShort("vertices", *vertices, i);
    Vertex vertex;
    SKERRY_RETURN_IF_ERROR(TakeNumbers(line, lines.number(), vertex));
    sink.Add(vertex.data());
  }
  PolygonSink polygons;
  for (int64_t i = 0; i < *faces; ++i) {
    if ((line = NextFilledLine(lines)).empty()) return CutShort("faces", *faces, i);
    if (polygons.Wants(*vertices)) polygons.AddCounted(line);
  }
  return FinishMesh(sink, polygons, "OFF", source);
}

}  // namespace skerry::reading
