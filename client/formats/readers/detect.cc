#include "client/formats/readers/detect.h"

#include <algorithm>
#include <array>
#include <optional>

#include "client/formats/readers/errors.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/numbers.h"

namespace skerry::reading {
namespace {

using Reader = absl::StatusOr<CloudFile> (*)(const Source&);

constexpr size_t kHeadBytes = 4096;

// What a file that Skerry does not read is, and how to convert it.
std::optional<std::string_view> ForeignFormat(std::string_view bytes, std::string_view extension) {
  constexpr std::string_view kSpreadsheet = "a spreadsheet. Save the sheet as CSV";
  constexpr std::string_view kPacked = "compressed, but not with gzip. Unpack it first";
  if (bytes.starts_with("ASTM-E57")) {
    return "E57. Convert it to LAS or PLY, with CloudCompare or `pdal translate in.e57 out.las`";
  }
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) return kSpreadsheet;
  if (bytes.starts_with("PK\x03\x04")) {
    if (extension == "npz") return "an archive of arrays. Save one array with numpy.save";
    if (extension == "zip") return kPacked;
    return kSpreadsheet;
  }
  if (bytes.starts_with("BZh9") ||
      bytes.starts_with("\xFD"
                        "7zXZ") ||
      bytes.starts_with("\x28\xB5\x2F\xFD")) {
    return kPacked;
  }
  if (bytes.starts_with("ISO-10303-21")) return "a STEP model. Export a mesh of it as STL or PLY";
  if (bytes.starts_with("AutoCAD Binary DXF") || (extension == "dwg" && bytes.starts_with("AC"))) {
    return "a binary drawing. Save it as ASCII DXF";
  }
  if (extension == "geojson") {
    return "GeoJSON. Convert it to GPX, DXF or CSV, as with `ogr2ogr out.gpx in.geojson`";
  }
  if (bytes.starts_with("# vtk DataFile")) return "VTK. Save it as PLY or CSV, as ParaView can";
  if (LowerCase(bytes.substr(0, 5)) == "ncols") {
    return "an Esri grid. Convert it with `gdal_translate -of XYZ in.asc out.xyz`";
  }
  if (extension == "json" && Trimmed(bytes).starts_with('{')) {
    return "JSON. Save its points as CSV; or, if it is a result, give it to `skerry export`";
  }
  return std::nullopt;
}

// A PTX file starts with lines of 1, 1, 3, 3, 3, 3 and 4 numbers.
bool StartsLikePtx(std::string_view head) {
  LineReader lines(head);
  return std::ranges::all_of(std::array{1, 1, 3, 3, 3, 3, 4}, [&](size_t count) {
    const std::vector<std::string_view> words = Words(NextFilledLine(lines));
    return words.size() == count && ParseNumber(words[0]);
  });
}

bool StartsLikeObj(std::string_view head) {
  LineReader lines(head);
  for (std::string_view line; !(line = NextFilledLine(lines)).empty();) {
    const std::string_view word = TakeWord(line);
    if (word == "v") return line.ends_with('\\') || ParseNumber(TakeWord(line)).has_value();
    if (word != "mtllib" && word != "usemtl" && word != "o" && word != "g") break;
  }
  return false;
}

// After any comments, whose group code is 999.
bool StartsLikeDxf(std::string_view head) {
  LineReader lines(head);
  std::string_view code = NextFilledLine(lines);
  for (std::string_view comment; code == "999" && lines.Next(comment);)
    code = NextFilledLine(lines);
  return code == "0" && NextFilledLine(lines) == "SECTION";
}

Reader BySignature(std::string_view head) {
  if (head.starts_with("\x93NUMPY")) return ReadNpy;
  if (head.starts_with("LASF")) return ReadLas;
  const auto holds = [&](std::string_view text) {
    return head.find(text) != std::string_view::npos;
  };
  LineReader lines(head);
  std::string_view line = NextFilledLine(lines);
  const std::string word = LowerCase(TakeWord(line));
  if (word == "ply" && holds("format")) return ReadPly;
  if ((word == "version" || word == "fields") && holds("FIELDS") && holds("DATA")) return ReadPcd;
  if (word.starts_with("solid") && (holds("facet") || holds("FACET"))) return ReadStl;
  if (word.starts_with('<') && holds("<gpx")) return ReadGpx;
  if ((word == "off" || word == "coff" || word == "noff") && holds("OFF")) return ReadOff;
  if (StartsLikeDxf(head)) return ReadDxf;
  if (StartsLikeObj(head)) return ReadObj;
  return StartsLikePtx(head) ? ReadPtx : nullptr;
}

Reader ByExtension(std::string_view extension) {
  constexpr std::array<std::pair<std::string_view, Reader>, 11> kReaders = {{
      {"dxf", ReadDxf},
      {"gpx", ReadGpx},
      {"las", ReadLas},
      {"laz", ReadLas},
      {"npy", ReadNpy},
      {"obj", ReadObj},
      {"off", ReadOff},
      {"pcd", ReadPcd},
      {"ply", ReadPly},
      {"ptx", ReadPtx},
      {"stl", ReadStl},
  }};
  for (const auto& [name, reader] : kReaders) {
    if (name == extension) return reader;
  }
  return nullptr;
}

bool LooksBinary(std::string_view head) {
  const auto is_control = [](char c) { return c >= 0 && c < '\t'; };
  return 16 * std::ranges::count_if(head, is_control) > std::ssize(head) + 64 &&
         4 * std::ranges::count_if(head, [](char c) { return c >= '0' && c <= '9'; }) <
             std::ssize(head);
}

}  // namespace

bool MustHaveShortLines(std::string_view head, std::string_view extension) {
  return ByExtension(extension) == nullptr && BySignature(head.substr(0, kHeadBytes)) == nullptr;
}

absl::StatusOr<CloudFile> ReadAnyFormat(Source source) {
  if (IsBinaryStl(source.bytes)) return ReadStl(source);
  if (const auto advice = ForeignFormat(source.bytes, source.extension)) {
    return BadFile("Skerry does not read this file, which is %s.", *advice);
  }
  std::string decoded;
  source.bytes = DecodeText(source.bytes, decoded);
  if (source.bytes.find_first_not_of(" \t\r\n") == std::string_view::npos) {
    return BadFile("no points: the file is empty.");
  }
  const std::string_view head = source.bytes.substr(0, kHeadBytes);
  if (const Reader reader = BySignature(head)) return reader(source);
  if (const Reader reader = ByExtension(source.extension)) return reader(source);
  if (LooksBinary(head)) {
    return BadFile(
        "this is a binary format that Skerry does not know. Convert it to CSV, XYZ, PTS, PTX, PLY, "
        "PCD, LAS, OBJ, OFF, STL, DXF, NPY or GPX.");
  }
  return ReadTable(source);
}

}  // namespace skerry::reading
