// GPS tracks, as metres east and north of their first point.
#include <expat.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/point_sink.h"
#include "client/formats/readers/readers.h"
#include "client/formats/text/lines.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"
#include "core/base/vec3.h"

namespace skerry::reading {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

struct Fix {
  double latitude = NAN;  // In degrees.
  double longitude = NAN;
  double elevation = NAN;
};

// The points of one kind. The first kind that a file has is read.
struct FixList {
  std::string_view parent;
  std::string_view element;
  std::string_view description;
  int parents = 0;
  std::vector<Fix> fixes = {};
};

class GpxParser {
 public:
  absl::StatusOr<FixList> Parse(std::string_view text) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), Open, Close);
    XML_SetCharacterDataHandler(parser_.get(), Text);
    for (bool last = false; !last;) {
      const std::string_view block = text.substr(0, 1 << 24);
      text.remove_prefix(block.size());
      last = text.empty();
      if (XML_Parse(parser_.get(), block.data(), block.size(), last) != XML_STATUS_OK) {
        return BadRow(Row(), "the XML is damaged or truncated (%s). Export the track again.",
                      XML_ErrorString(XML_GetErrorCode(parser_.get())));
      }
    }
    if (!status_.ok()) return status_;
    for (FixList& list : lists_) {
      if (!list.fixes.empty()) return std::move(list);
    }
    return BadFile("no points: it has no GPX track, route or waypoint.");
  }

 private:
  static std::string_view LocalName(std::string_view name) {
    return name.substr(name.find(':') + 1);
  }

  static void Open(void* data, const char* name, const char** attributes) {
    auto& self = *static_cast<GpxParser*>(data);
    self.text_.clear();
    for (FixList& list : self.lists_) {
      if (LocalName(name) == list.parent) ++list.parents;
      if (LocalName(name) != list.element) continue;
      self.open_ = &list;
      list.fixes.push_back({self.Angle(attributes, "lat", 90), self.Angle(attributes, "lon", 360)});
    }
  }

  static void Close(void* data, const char* name) {
    auto& self = *static_cast<GpxParser*>(data);
    if (self.open_ == nullptr) return;
    if (LocalName(name) == "ele" && !Trimmed(self.text_).empty()) {
      self.open_->fixes.back().elevation = self.Number("ele", self.text_);
    }
    if (LocalName(name) == self.open_->element) self.open_ = nullptr;
  }

  static void Text(void* data, const char* text, int size) {
    auto& self = *static_cast<GpxParser*>(data);
    if (self.text_.size() < 1024) self.text_.append(text, size);
  }

  int64_t Row() const { return XML_GetCurrentLineNumber(parser_.get()); }

  double Number(std::string_view name, std::string_view text) {
    const std::optional<double> value = ParseNumber(Trimmed(text));
    if (!value && status_.ok()) status_ = NotANumber(Row(), name, text);
    return value.value_or(NAN);
  }

  double Angle(const char** attributes, std::string_view name, double most) {
    while (*attributes != nullptr && *attributes != name) attributes += 2;
    const double angle = Number(name, *attributes == nullptr ? "" : attributes[1]);
    if (!(std::abs(angle) <= most) && status_.ok()) {
      status_ =
          BadRow(Row(), "%s is %g, which is not on Earth. Fix or delete the point.", name, angle);
    }
    return angle;
  }

  // Only ASCII is read, and in Latin-1 every byte is valid, whatever the file declares.
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{
      XML_ParserCreate("ISO-8859-1"), XML_ParserFree};
  std::array<FixList, 3> lists_ = {
      {{"trk", "trkpt", "track"}, {"rte", "rtept", "route"}, {"", "wpt", "waypoints"}}};
  FixList* open_ = nullptr;
  std::string text_;
  absl::Status status_;
};

// The place on the WGS 84 ellipsoid, from the Earth's centre.
Vec3 EarthCentred(const Fix& fix) {
  constexpr double kRadius = 6378137;
  constexpr double kSquaredEccentricity = 6.69437999014e-3;
  const double latitude = fix.latitude * kRadiansPerDegree;
  const double longitude = fix.longitude * kRadiansPerDegree;
  const double normal = kRadius / std::sqrt(1 - kSquaredEccentricity * Square(std::sin(latitude)));
  return {normal * std::cos(latitude) * std::cos(longitude),
          normal * std::cos(latitude) * std::sin(longitude),
          normal * (1 - kSquaredEccentricity) * std::sin(latitude)};
}

// Projects onto the plane that touches the ellipsoid at the first fix.
void AddLocalMetres(const std::vector<Fix>& fixes, const std::vector<int>& chosen,
                    PointSink& sink) {
  const double latitude = fixes[0].latitude * kRadiansPerDegree;
  const double longitude = fixes[0].longitude * kRadiansPerDegree;
  const Vec3 origin = EarthCentred(fixes[0]);
  const Vec3 east = {-std::sin(longitude), std::cos(longitude), 0};
  const Vec3 north = {-std::sin(latitude) * std::cos(longitude),
                      -std::sin(latitude) * std::sin(longitude), std::cos(latitude)};
  for (const Fix& fix : fixes) {
    const Vec3 offset = EarthCentred(fix) - origin;
    const std::array local = {Dot(offset, east), Dot(offset, north), fix.elevation};
    std::array<double, 3> point{};
    for (size_t k = 0; k < chosen.size(); ++k) point[k] = local[chosen[k]];
    sink.Add(point.data());
  }
}

}  // namespace

absl::StatusOr<CloudFile> ReadGpx(const Source& source) {
  SKERRY_ASSIGN_OR_RETURN(const FixList list, GpxParser().Parse(source.bytes));
  const size_t heights =
      std::ranges::count_if(list.fixes, [](const Fix& fix) { return !std::isnan(fix.elevation); });
  std::vector<Column> columns = {{"x"}, {"y"}};
  if (2 * heights > list.fixes.size()) columns.push_back({"z"});
  CloudFile cloud;
  SKERRY_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          ChooseColumns(columns, source.columns, columns.size(), cloud));
  const bool has_z = std::ranges::count(chosen, 2) > 0;
  PointSink sink(chosen.size());
  AddLocalMetres(list.fixes, chosen, sink);
  cloud.format = absl::StrFormat("GPX %s", list.description);
  cloud.ordered = list.parents == 1;
  cloud.unit = "m";
  cloud.notices.push_back(
      absl::StrFormat("x and y are metres east and north of latitude %.7f, longitude %.7f%s.",
                      list.fixes[0].latitude, list.fixes[0].longitude,
                      has_z ? ", and z is the elevation (--columns x,y leaves it out)" : ""));
  return sink.Finish(std::move(cloud));
}

}  // namespace skerry::reading
