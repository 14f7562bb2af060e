#include "client/formats/readers/las_units.h"

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/numbers.h"

namespace skerry::reading {
namespace {

constexpr double kFootMetres = 0.3048;
constexpr double kSurveyFootMetres = 1200.0 / 3937;

// By EPSG's code for the unit.
double MetresInUnit(int code) {
  const std::map<int, double> units = {
      {1025, 1e-3}, {1033, 1e-2}, {9001, 1}, {9002, kFootMetres}, {9003, kSurveyFootMetres},
      {9036, 1e3}};
  const auto found = units.find(code);
  return found == units.end() ? 0 : found->second;
}

// Whether EPSG's code is among the common projections in metres: the UTM zones on several datums,
// and national grids.
bool IsMetricProjection(int code) {
  constexpr std::array<std::array<int, 2>, 20> kRanges = {{
      {2056, 2056},   {2154, 2154},   {2176, 2180},   {2193, 2193},   {3006, 3018},
      {3067, 3067},   {3857, 3857},   {6328, 6348},   {6669, 6692},   {7846, 7859},
      {21781, 21781}, {25828, 25838}, {26901, 26923}, {27700, 27700}, {28348, 28358},
      {28992, 28992}, {31370, 31370}, {31466, 31469}, {32601, 32661}, {32701, 32761},
  }};
  return std::ranges::any_of(kRanges,
                             [&](auto range) { return range[0] <= code && code <= range[1]; });
}

// A directory is rows of four 16-bit numbers: a key, where its value is (0: here), a count and the
// value. The first row is a header.
LasUnits FromGeoKeys(std::string_view directory) {
  constexpr int kModelType = 1024, kProjection = 3072, kLinearUnit = 3076, kVerticalUnit = 4099;
  constexpr int kGeographicModel = 2;
  using Row = std::array<uint16_t, 4>;
  std::map<int, int> keys;
  for (size_t at = sizeof(Row); at + sizeof(Row) <= directory.size(); at += sizeof(Row)) {
    const auto row = LoadLittleEndian<Row>(directory, at);
    if (row[1] == 0) keys[row[0]] = row[3];
  }
  LasUnits units{MetresInUnit(keys[kLinearUnit]), MetresInUnit(keys[kVerticalUnit]),
                 keys[kModelType] == kGeographicModel};
  if (keys[kLinearUnit] == 0 && IsMetricProjection(keys[kProjection])) units.horizontal = 1;
  return units;
}

// `arguments` starts as in `"metre",1]`. A foot goes by its name if its factor is wrongly 1.
double MetresInWktUnit(std::string_view arguments) {
  const size_t comma = arguments.find(',', arguments.find('"', arguments.find('"') + 1));
  if (comma == std::string_view::npos) return 0;
  const std::string name = LowerCase(arguments.substr(0, comma));
  arguments.remove_prefix(comma + 1);
  const double factor =
      ParseNumber(Trimmed(arguments.substr(0, arguments.find_first_of(",])")))).value_or(0);
  if (factor == 1 &&
      (name.find("foot") != std::string::npos || name.find("feet") != std::string::npos))
    return name.find("us") != std::string::npos ? kSurveyFootMetres : kFootMetres;
  return factor > 0 && factor < 1e6 ? factor : 0;
}

// A unit counts if it belongs to a system or to one of its axes: not to a parameter, and not to the
// geographic system under a projection. That holds in both versions of well-known text.
LasUnits FromWkt(std::string_view text) {
  LasUnits units;
  std::vector<std::string> open;
  std::string word;
  bool quoted = false;
  bool geographic = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') quoted = !quoted;
    if (quoted || IsBlank(c)) continue;
    if (absl::ascii_isalpha(c) || c == '_') {
      word += absl::ascii_tolower(c);
      continue;
    }
    if (c == '[' || c == '(') {
      geographic |= word.starts_with("geog");
      if ((word == "unit" || word == "lengthunit") && !open.empty()) {
        const std::string& owner =
            open[open.size() - (open.back() == "axis" && open.size() > 1 ? 2 : 1)];
        const double metres = MetresInWktUnit(text.substr(at + 1, 200));
        for (const char* system : {"projc", "projected", "local_cs", "eng", "geoccs"}) {
          if (owner.starts_with(system) && units.horizontal == 0) units.horizontal = metres;
        }
        if (owner.starts_with("vertc") || owner == "vert_cs" || owner == "verticalcrs")
          units.vertical = metres;
      }
      open.push_back(word);
    } else if ((c == ']' || c == ')') && !open.empty()) {
      open.pop_back();
    }
    word.clear();
  }
  units.degrees = geographic && units.horizontal == 0;
  return units;
}

// Adds the projection records among `count` variable-length ones, by their ids. `Length` is the
// type of a record's length, which is wider in the extended ones.
template <class Length>
void GatherProjectionRecords(std::string_view bytes, uint64_t at, uint32_t count,
                             std::map<int, std::string_view>& records) {
  constexpr size_t kUser = 2, kId = 18, kLength = 20;
  constexpr size_t kHeader = kLength + sizeof(Length) + 32;
  for (; count > 0 && at < bytes.size() && bytes.size() - at >= kHeader; --count) {
    const std::string_view body =
        bytes.substr(at + kHeader, LoadLittleEndian<Length>(bytes, at + kLength));
    if (bytes.substr(at + kUser).starts_with("LASF_Projection")) {
      records[LoadLittleEndian<uint16_t>(bytes, at + kId)] = body;
    }
    at += kHeader + body.size();
  }
}

}  // namespace

LasUnits FindLasUnits(std::string_view bytes) {
  constexpr size_t kMinorVersion = 25, kHeaderSize = 94, kRecordCount = 100;
  constexpr size_t kExtendedStart = 235, kExtendedCount = 243, kHeaderOfVersion4 = 375;
  constexpr int kWktRecord = 2112, kGeoKeyRecord = 34735;
  std::map<int, std::string_view> records;
  GatherProjectionRecords<uint16_t>(bytes, LoadLittleEndian<uint16_t>(bytes, kHeaderSize),
                                    LoadLittleEndian<uint32_t>(bytes, kRecordCount), records);
  if (bytes[kMinorVersion] >= 4 && bytes.size() >= kHeaderOfVersion4) {
    GatherProjectionRecords<uint64_t>(bytes, LoadLittleEndian<uint64_t>(bytes, kExtendedStart),
                                      LoadLittleEndian<uint32_t>(bytes, kExtendedCount), records);
  }
  const LasUnits from_text = FromWkt(records[kWktRecord]);
  if (from_text.horizontal > 0 || from_text.degrees) return from_text;
  return FromGeoKeys(records[kGeoKeyRecord]);
}

}  // namespace skerry::reading
