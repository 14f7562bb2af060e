// The Stanford polygon format. Every element is walked, so a file cut off in its faces is caught.
#include <algorithm>
#include <array>
#include <optional>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/polygons.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

struct PlyProperty {
  std::string name;
  ScalarType type;
  std::optional<ScalarType> length_type;  // Set for a list.
};

struct PlyElement {
  std::string name;
  int64_t count = 0;
  std::vector<PlyProperty> properties;

  bool HasLists() const {
    return std::ranges::any_of(properties, [](const auto& p) { return p.length_type.has_value(); });
  }
  // Which property lists a face's corners, if only single numbers come before it; or -1.
  int CornerList() const {
    const auto list =
        std::ranges::find_if(properties, [](const auto& p) { return p.length_type.has_value(); });
    if (name != "face" || list == properties.end() || !list->name.starts_with("vertex_ind"))
      return -1;
    return static_cast<int>(list - properties.begin());
  }
  absl::Status EndsAfter(int64_t held) const {
    return CutShort(Quoted(name) + " elements", count, held);
  }
};

struct PlyHeader {
  bool binary = false;
  bool big_endian = false;
  std::vector<PlyElement> elements;
};

std::optional<ScalarType> ParsePlyType(std::string_view word, bool big_endian) {
  struct Names {
    std::string_view old_name, name;
    char kind;
    size_t size;
  };
  constexpr std::array<Names, 10> kTypes = {{{"char", "int8", 'i', 1},
                                             {"uchar", "uint8", 'u', 1},
                                             {"short", "int16", 'i', 2},
                                             {"ushort", "uint16", 'u', 2},
                                             {"int", "int32", 'i', 4},
                                             {"uint", "uint32", 'u', 4},
                                             {"long", "int64", 'i', 8},
                                             {"ulong", "uint64", 'u', 8},
                                             {"float", "float32", 'f', 4},
                                             {"double", "float64", 'f', 8}}};
  for (const Names& type : kTypes) {
    if (word == type.old_name || word == type.name)
      return ScalarType{type.kind, type.size, big_endian};
  }
  return std::nullopt;
}

// Adds what one line declares to `header`; false if the line is wrong.
bool ParsePlyDeclaration(std::string_view keyword, std::string_view line, PlyHeader& header) {
  std::string_view word = TakeWord(line);
  if (keyword == "format") {
    header.big_endian = word == "binary_big_endian";
    header.binary = header.big_endian || word == "binary_little_endian";
    return header.binary || word == "ascii";
  }
  if (keyword == "element") {
    const std::optional<int64_t> count = ParseCount(TakeWord(line));
    header.elements.push_back({LowerCase(word), count.value_or(0), {}});
    return count.has_value();
  }
  if (keyword != "property") return true;  // A comment, with or without its keyword.
  std::optional<ScalarType> length_type;
  if (word == "list") {
    length_type = ParsePlyType(TakeWord(line), header.big_endian);
    if (!length_type || length_type->kind == 'f') return false;
    word = TakeWord(line);
  }
  const std::optional<ScalarType> type = ParsePlyType(word, header.big_endian);
  if (!type || header.elements.empty()) return false;
  header.elements.back().properties.push_back({Printable(Trimmed(line)), *type, length_type});
  return true;
}

absl::StatusOr<PlyHeader> ReadPlyHeader(LineReader& lines) {
  PlyHeader header;
  const size_t size = lines.rest().size();
  for (std::string_view line; lines.Next(line) && size - lines.rest().size() < kMaxLineBytes;) {
    std::string_view rest = line;
    const std::string_view keyword = TakeWord(rest);
    if (keyword == "end_header") return header;
    if (!ParsePlyDeclaration(keyword, rest, header)) {
      return BadRow(lines.number(), "%s is not valid in a PLY header. Fix it.", Quoted(line));
    }
  }
  return Damaged("its PLY header has no end_header");
}

// Removes one binary record from `data`, and sets values[i] for each property i that is no list.
bool TakePlyRecord(const PlyElement& element, std::string_view& data, std::span<double> values) {
  for (size_t i = 0; i < element.properties.size(); ++i) {
    const PlyProperty& property = element.properties[i];
    const ScalarType& first = property.length_type.value_or(property.type);
    if (data.size() < first.size) return false;
    values[i] = first.Load(data.data());
    data.remove_prefix(first.size);
    if (!property.length_type) continue;
    if (values[i] < 0 || values[i] * property.type.size > data.size()) return false;
    data.remove_prefix(static_cast<size_t>(values[i]) * property.type.size);
  }
  return true;
}

// As TakePlyRecord, from a line of text.
absl::Status ParsePlyRecord(const PlyElement& element, std::string_view line, int64_t row,
                            std::span<double> values) {
  if (!element.HasLists()) return TakeNumbers(line, row, values);
  for (size_t i = 0; i < element.properties.size(); ++i) {
    SKERRY_RETURN_IF_ERROR(TakeNumbers(line, row, values.subspan(i, 1)));
    for (int item = 0; element.properties[i].length_type && item < values[i]; ++item) {
      if (TakeWord(line).empty()) return NotANumber(row, "an item of a list", "");
    }
  }
  return absl::OkStatus();
}

// Requires a whole binary record, or a line of text.
void AddPlyFace(const PlyElement& element, std::string_view record, bool binary,
                PolygonSink& faces) {
  const int list = element.CornerList();
  if (!binary) {
    for (int i = 0; i < list; ++i) TakeWord(record);
    faces.AddCounted(record);
    return;
  }
  for (int i = 0; i < list; ++i) record.remove_prefix(element.properties[i].type.size);
  const PlyProperty& corners = element.properties[list];
  const auto count = static_cast<size_t>(corners.length_type->Load(record.data()));
  record.remove_prefix(corners.length_type->size);
  faces.Begin();
  for (size_t k = 0; k < count; ++k)
    faces.AddCorner(corners.type.Load(&record[k * corners.type.size]));
}

// Reads the elements that follow the header, in turn. With nothing `chosen`, one is only skipped.
class PlyBody {
 public:
  PlyBody(const LineReader& lines, bool binary, PointSink& sink, PolygonSink& faces)
      : lines_(lines), data_(lines.rest()), binary_(binary), sink_(sink), faces_(faces) {}

  absl::Status Read(const PlyElement& element, std::span<const int> chosen) {
    if (element.properties.empty()) return absl::OkStatus();
    if (binary_ && !element.HasLists()) return ReadPacked(element, chosen);
    if (!chosen.empty() && element.count <= data_.size() / element.properties.size()) {
      SKERRY_RETURN_IF_ERROR(sink_.Expect(element.count));
    }
    std::vector<double> values(element.properties.size());
    std::vector<double> point(chosen.size());
    const bool has_faces = element.CornerList() >= 0;
    for (int64_t i = 0; i < element.count; ++i) {
      const std::string_view record = binary_ ? data_ : NextFilledLine(lines_);
      if (binary_) {
        if (!TakePlyRecord(element, data_, values)) return element.EndsAfter(i);
      } else if (record.empty()) {
        return element.EndsAfter(i);
      } else if (!chosen.empty()) {
        SKERRY_RETURN_IF_ERROR(ParsePlyRecord(element, record, lines_.number(), values));
      }
      if (has_faces && faces_.Wants(sink_.rows())) AddPlyFace(element, record, binary_, faces_);
      for (size_t k = 0; k < chosen.size(); ++k) point[k] = values[chosen[k]];
      if (!chosen.empty()) sink_.Add(point.data());
    }
    return absl::OkStatus();
  }

 private:
  absl::Status ReadPacked(const PlyElement& element, std::span<const int> chosen) {
    std::vector<BinaryField> fields;
    size_t stride = 0;
    for (const PlyProperty& property : element.properties) {
      fields.push_back({property.type, stride});
      stride += property.type.size;
    }
    for (BinaryField& field : fields) field.stride = stride;
    if (element.count > data_.size() / stride) return element.EndsAfter(data_.size() / stride);
    if (!chosen.empty()) {
      SKERRY_RETURN_IF_ERROR(GatherRecords(data_, element.count, fields, chosen, sink_));
    }
    data_.remove_prefix(element.count * stride);
    return absl::OkStatus();
  }

  LineReader lines_;
  std::string_view data_;
  bool binary_;
  PointSink& sink_;
  PolygonSink& faces_;
};

}  // namespace

absl::StatusOr<CloudFile> ReadPly(const Source& source) {
  LineReader lines(source.bytes);
  SKERRY_ASSIGN_OR_RETURN(const PlyHeader header, ReadPlyHeader(lines));
  const auto vertices = std::ranges::find(header.elements, "vertex", &PlyElement::name);
  if (vertices == header.elements.end()) return BadFile("no points: it has no vertex element.");
  std::vector<Column> columns;
  for (const PlyProperty& property : vertices->properties) {
    columns.push_back({property.name, !property.length_type});
  }
  CloudFile cloud;
  cloud.format = header.binary ? "PLY, binary" : "PLY, ASCII";
  SKERRY_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          ChooseColumnsAndGroup(columns, source, 3, cloud));
  for (const int index : chosen) {
    if (columns[index].numeric) continue;
    return BadFile("%s is a list. Choose others with --columns.", Quoted(columns[index].name));
  }
  PointSink sink(chosen.size());
  PolygonSink faces;
  PlyBody body(lines, header.binary, sink, faces);
  for (const PlyElement& element : header.elements) {
    SKERRY_RETURN_IF_ERROR(
        body.Read(element, &element == &*vertices ? chosen : std::vector<int>()));
  }
  SKERRY_ASSIGN_OR_RETURN(cloud, sink.Finish(std::move(cloud)));
  faces.MoveInto(cloud);
  return cloud;
}

}  // namespace skerry::reading
