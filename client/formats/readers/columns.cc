#include "client/formats/readers/columns.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "client/formats/readers/errors.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/lines.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

bool HasWord(std::string_view list, std::string_view word) {
  const std::vector<std::string_view> words = Words(list);
  return std::ranges::find(words, word) != words.end();
}

// In lower case, without the units in brackets: "posX (mm)" gives "pos" and "x".
std::vector<std::string> NameWords(std::string_view name) {
  std::string spaced;
  char32_t previous = ' ';
  for (char32_t code : CodePoints(name)) {
    if (code >= 0xFF01 && code <= 0xFF5E) code -= 0xFF01 - '!';  // Full-width forms.
    if ((code == '(' || code == '[') && !Trimmed(spaced).empty()) break;
    const char c = code < 0x80 ? static_cast<char>(code) : code == 0xA0 ? ' ' : 'u';
    if (absl::ascii_isupper(c) && previous >= 'a' && previous <= 'z') spaced += ' ';
    spaced += absl::ascii_isalnum(c) ? absl::ascii_tolower(c) : ' ';
    previous = code;
  }
  const std::vector<std::string_view> words = Words(spaced);
  return {words.begin(), words.end()};
}

// The names of x, y and z in one convention. Earlier conventions win.
using Convention = std::array<std::string_view, 3>;
constexpr std::string_view kHeights =
    "elevation elev ele height altitude alt depth elv el ht hgt hoehe huhe cota";
constexpr std::array<Convention, 4> kConventions = {{
    {"x", "y", "z"},
    {"easting eastings east e rechtswert rechts ost est este",
     "northing northings north n hochwert hoch nord norte", "z h u up rl level"},
    {"longitude long lon lng", "latitude lat", ""},
    {"0", "1", "2"},  // ParaView's "Points:0".
}};
constexpr size_t kMapConvention = 1;
constexpr size_t kDegreesConvention = 2;
constexpr size_t kNumberedConvention = 3;

// A column's name is an axis's word with a qualifier: "normal x" has the qualifier "normal". Words
// that only say "coordinate" or give a unit are no part of it.
std::optional<std::string> Qualifier(const std::vector<std::string>& words, std::string_view axis) {
  constexpr std::string_view kIdle =
      "coord coords coordinate coordinates pos position point points pt axis value utm "
      "nm um mm cm m km in inch ft px deg";
  std::string qualifier;
  bool found = false;
  for (const std::string& word : words) {
    if (!found && HasWord(axis, word)) {
      found = true;
    } else if (!HasWord(kIdle, word)) {
      qualifier += word + " ";
    }
  }
  return found ? std::optional(qualifier) : std::nullopt;
}

struct Axes {
  std::vector<int> columns;
  bool in_degrees = false;
};

class AxisFinder {
 public:
  explicit AxisFinder(const std::vector<Column>& columns) {
    constexpr size_t kMostSearched = 256;
    for (size_t i = 0; i < std::min(columns.size(), kMostSearched); ++i) {
      names_.push_back(NameWords(std::string_view(columns[i].name).substr(0, 80)));
    }
  }

  Axes Find() const {
    for (size_t convention = 0; convention < kConventions.size(); ++convention) {
      if (Axes axes = FindIn(convention, ""); !axes.columns.empty()) return axes;
      if (convention != kMapConvention) continue;
      for (const char* frame : {"local ", "grid ", "ground ", "map "}) {
        if (Axes axes = FindIn(convention, frame); !axes.columns.empty()) return axes;
      }
    }
    // Columns so qualified hold a direction, a rate or an uncertainty.
    constexpr std::string_view kNoPlace =
        "n d sd std stdev sigma rms err error res residual delta prec precision";
    for (const size_t convention : {size_t{0}, kMapConvention}) {
      for (const std::vector<std::string>& name : names_) {
        const std::optional<std::string> qualifier = Qualifier(name, kConventions[convention][0]);
        if (!qualifier || qualifier->starts_with("norm") || HasWord(kNoPlace, Trimmed(*qualifier)))
          continue;
        if (Axes axes = FindIn(convention, *qualifier); !axes.columns.empty()) return axes;
      }
    }
    return {};
  }

 private:
  int Position(std::string_view axis, const std::string& qualifier) const {
    const auto found = std::ranges::find_if(
        names_, [&](const auto& name) { return Qualifier(name, axis) == qualifier; });
    return found == names_.end() ? -1 : static_cast<int>(found - names_.begin());
  }

  Axes FindIn(size_t convention, const std::string& qualifier) const {
    const auto& [x, y, z] = kConventions[convention];
    Axes axes{{Position(x, qualifier), Position(y, qualifier)}, convention == kDegreesConvention};
    if (axes.columns[0] < 0 || axes.columns[1] < 0) return {};
    if (convention == kNumberedConvention && names_[axes.columns[0]][0] != "points") return {};
    int height = Position(z, qualifier);
    if (height < 0 && !axes.in_degrees) height = Position(kHeights, qualifier);
    for (const char* datum : {"", "ortho ", "orthometric ", "ground ", "local ", "grid ",
                              "ellipsoid ", "ellipsoidal "}) {
      if (height < 0 && convention == kMapConvention) height = Position(z, datum);
      if (height < 0 && convention == kMapConvention) height = Position(kHeights, datum);
    }
    if (height >= 0) axes.columns.push_back(height);
    return axes;
  }

  std::vector<std::vector<std::string>> names_;
};

std::string Label(const std::vector<Column>& columns, size_t index) {
  return columns[index].name.empty() ? std::to_string(index + 1) : columns[index].name;
}

std::string ListColumns(const std::vector<Column>& columns) {
  constexpr size_t kMostListed = 16;
  std::vector<std::string> labels;
  for (size_t i = 0; i < std::min(columns.size(), kMostListed); ++i) {
    labels.push_back(columns[i].name.empty() ? Label(columns, i) : Quoted(columns[i].name));
  }
  if (columns.size() > kMostListed) labels.push_back(absl::StrFormat("... (%d)", columns.size()));
  return absl::StrJoin(labels, ", ");
}

// A number counts from 1. A name matches exactly, or else without its case and units.
absl::StatusOr<int> FindColumn(const std::vector<Column>& columns, std::string_view wanted,
                               const char* option = "--columns") {
  const std::optional<int64_t> number = ParseCount(Trimmed(wanted));
  if (number && *number >= 1 && *number <= columns.size()) return static_cast<int>(*number - 1);
  const std::string name = Printable(Trimmed(wanted));
  const std::vector<std::string> words = NameWords(name);
  for (const bool exact : {true, false}) {
    std::vector<int> found;
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::string& own = columns[i].name;
      if (!own.empty() && (exact ? own == name : NameWords(own) == words)) found.push_back(i);
    }
    if (found.size() == 1) return found[0];
    if (found.size() > 1) {
      return BadFile("columns %d and %d are both called %s. Give %s their numbers.", found[0] + 1,
                     found[1] + 1, Quoted(name), option);
    }
  }
  return BadFile("%s asks for %s, but the columns are %s. Give names, or numbers from 1.", option,
                 Quoted(name), ListColumns(columns));
}

absl::StatusOr<std::vector<int>> WantedColumns(const std::vector<Column>& columns,
                                               const std::vector<std::string>& wanted) {
  if (wanted.size() < 2) return BadFile("--columns needs at least two columns, as in x,y.");
  std::vector<int> chosen;
  for (const std::string& item : wanted) {
    SKERRY_ASSIGN_OR_RETURN(const int index, FindColumn(columns, item));
    if (std::ranges::count(chosen, index) > 0) {
      return BadFile("--columns gives column %d twice. Name each once.", index + 1);
    }
    chosen.push_back(index);
  }
  return chosen;
}

absl::StatusOr<std::vector<int>> DefaultColumns(const std::vector<Column>& columns, size_t most,
                                                std::vector<std::string>& notices) {
  Axes axes = AxisFinder(columns).Find();
  for (const int index : axes.columns) {
    const std::string& name = columns[index].name;
    if (std::ranges::count(columns, name, &Column::name) > 1) {
      return BadFile("several columns are called %s. Choose by number, with --columns.",
                     Quoted(name));
    }
  }
  if (axes.in_degrees) {
    notices.emplace_back(
        "Longitude and latitude are taken as plane coordinates, so distances are in degrees. For "
        "metres, project them first or save the track as GPX.");
  }
  if (!axes.columns.empty()) return std::move(axes.columns);
  std::vector<int> chosen;
  for (size_t i = 0; i < columns.size() && chosen.size() < most; ++i) {
    if (columns[i].numeric) chosen.push_back(i);
  }
  if (chosen.size() < 2) {
    return BadFile("no points: they need two columns of numbers, and the file has %d.",
                   chosen.size());
  }
  return chosen;
}

}  // namespace

std::vector<int> FindAxes(const std::vector<Column>& columns) {
  return AxisFinder(columns).Find().columns;
}

bool NamesPointNumbers(std::string_view name) {
  constexpr std::string_view kWords =
      "point pt pnt pkt punkt punto id no nr num number name index idx row pointid ptid pid pno "
      "punktnummer fid objectid";
  const std::vector<std::string> words = NameWords(name.substr(0, 80));
  return !words.empty() &&
         std::ranges::all_of(words, [&](const auto& word) { return HasWord(kWords, word); });
}

absl::StatusOr<std::vector<int>> ChooseColumns(const std::vector<Column>& columns,
                                               const std::vector<std::string>& wanted, size_t most,
                                               CloudFile& cloud) {
  SKERRY_ASSIGN_OR_RETURN(std::vector<int> chosen,
                          wanted.empty() ? DefaultColumns(columns, most, cloud.notices)
                                         : WantedColumns(columns, wanted));
  if (chosen.size() > kMaxDimension) {
    return BadFile(
        "%d columns are past the limit of %d dimensions. Give each point a row of its own, or "
        "choose some with --columns.",
        chosen.size(), kMaxDimension);
  }
  for (const int index : chosen) cloud.columns.push_back(Label(columns, index));
  return chosen;
}

absl::StatusOr<int> ReserveGroupColumn(const Source& source, std::vector<Column>& columns) {
  if (source.group.empty()) return -1;
  SKERRY_ASSIGN_OR_RETURN(const int group, FindColumn(columns, source.group, "--group"));
  for (const std::string& item : source.columns) {
    if (FindColumn(columns, item).value_or(-1) != group) continue;
    return BadFile("--columns and --group both name column %d. A label is no coordinate.",
                   group + 1);
  }
  columns[group] = {"", false};
  return group;
}

absl::Status CheckRoomForGroup(const std::vector<int>& chosen) {
  if (chosen.size() < kMaxDimension) return absl::OkStatus();
  return BadFile("with --group, the limit is %d coordinates. Choose some with --columns.",
                 kMaxDimension - 1);
}

absl::StatusOr<std::vector<int>> ChooseColumnsAndGroup(std::vector<Column> columns,
                                                       const Source& source, size_t most,
                                                       CloudFile& cloud) {
  SKERRY_ASSIGN_OR_RETURN(const int group, ReserveGroupColumn(source, columns));
  SKERRY_ASSIGN_OR_RETURN(std::vector<int> chosen,
                          ChooseColumns(columns, source.columns, most, cloud));
  if (group < 0) return chosen;
  SKERRY_RETURN_IF_ERROR(CheckRoomForGroup(chosen));
  chosen.push_back(group);
  return chosen;
}

absl::StatusOr<CloudFile> WithFixedColumns(CloudFile cloud,
                                           const std::vector<std::string>& wanted) {
  std::vector<Column> columns = {{"x"}, {"y"}, {"z"}};
  columns.resize(cloud.points.dimension());
  SKERRY_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          ChooseColumns(columns, wanted, columns.size(), cloud));
  if (wanted.empty()) return cloud;
  Points points(static_cast<int>(chosen.size()), cloud.points.size());
  for (int row = 0; row < points.size(); ++row) {
    for (size_t k = 0; k < chosen.size(); ++k) points[row][k] = cloud.points[row][chosen[k]];
  }
  cloud.points = std::move(points);
  return cloud;
}

}  // namespace skerry::reading
