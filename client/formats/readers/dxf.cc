// DXF in text: pairs of lines, a group code and its value. Only the model space is read.
#include <algorithm>
#include <array>
#include <map>

#include "absl/strings/str_join.h"
#include "client/formats/readers/columns.h"
#include "client/formats/readers/dxf_entities.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/numbers.h"
#include "client/formats/text/units.h"
#include "core/base/status_macros.h"

namespace skerry::reading {
namespace {

// Whether the group holds a coordinate, a size, an angle, a flag or a normal.
bool IsGeometryCode(int64_t code) {
  return (code >= 10 && code < 80) || (code >= 210 && code < 240);
}

class Drawing {
 public:
  absl::Status Read(std::string_view text) {
    LineReader lines(text);
    for (std::string_view first, value; !sink_.full() && lines.Next(first);) {
      if (Trimmed(first).empty()) continue;
      const std::optional<int64_t> code = ParseCount(Trimmed(first));
      if (!lines.Next(value)) break;
      if (!code) {
        return BadRow(lines.number() - 1, "%s is no DXF group code. Export the drawing again.",
                      Quoted(first));
      }
      code_ = *code;
      if (code_ == 0 && Trimmed(value) == "EOF") break;
      SKERRY_RETURN_IF_ERROR(TakeGroup(Trimmed(value), lines.number()));
    }
    if (section_ == "ENTITIES" && !sink_.full()) return Damaged("it ends among its entities");
    return absl::OkStatus();
  }

  absl::StatusOr<CloudFile> Finish(const std::vector<std::string>& columns) {
    SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, sink_.Finish({}));
    const std::string left_out = absl::StrJoin(left_out_, ", ", [](std::string* out, auto kind) {
      absl::StrAppendFormat(out, "%d %s", kind.second, kind.first);
    });
    const char* advice =
        left_out_.contains("INSERT") ? " Explode the blocks to have theirs read." : "";
    if (cloud.points.empty()) {
      return BadFile("no points: the drawing has no points, lines, polylines or curves%s.%s",
                     left_out.empty() ? "" : ", only " + left_out, advice);
    }
    if (!left_out.empty()) {
      cloud.notices.push_back(
          absl::StrFormat("These entities are left out: %s.%s", left_out, advice));
    }
    if (sampled_) cloud.notices.emplace_back("Arcs and splines are read as points along them.");
    cloud.format = "DXF";
    cloud.ordered = paths_ == 1 && ordered_;
    cloud.closed = cloud.ordered && closed_;
    cloud.unit = unit_;
    if (flat_ && columns.empty()) {
      Points plan(2);
      for (int row = 0; row < cloud.points.size(); ++row) plan.Append(cloud.points[row]);
      cloud.points = std::move(plan);
    }
    return WithFixedColumns(std::move(cloud), columns);
  }

 private:
  absl::Status TakeGroup(std::string_view value, int64_t row) {
    if (code_ == 0) {
      if (value != "VERTEX") EndEntity();
      if (value == "ENDSEC" || value == "SECTION") section_ = value;
      if (section_ == "ENTITIES") entities_.push_back({value, {}, {}});
    } else if (code_ == 2 && section_ == "SECTION") {
      section_ = value;
    } else if (code_ == 9) {
      variable_ = value;
    } else if (code_ == 70 && section_ == "HEADER" && variable_ == "$INSUNITS") {
      constexpr int kSurveyFeet = 21;
      const auto* unit = std::ranges::find(kLengthUnits, ParseCount(value), &LengthUnit::dxf_code);
      if (unit != kLengthUnits.end()) unit_ = unit->name;
      if (ParseCount(value) == kSurveyFeet) unit_ = "ft";
    } else if (!entities_.empty() && code_ == 8) {
      entities_.back().layer = value;
    } else if (!entities_.empty() && IsGeometryCode(code_)) {
      std::array<double, 1> number;
      SKERRY_RETURN_IF_ERROR(TakeNumbers(value, row, number));
      entities_.back().groups.push_back({static_cast<int>(code_), number[0]});
    }
    return absl::OkStatus();
  }

  void EndEntity() {
    if (entities_.empty()) return;
    const DxfEntity& entity = entities_[0];
    // Dimensions keep their anchors on this layer.
    const bool drawn = entity.Value(67) == 0 && LowerCase(entity.layer) != "defpoints";
    if (drawn && entity.type != "SEQEND") {
      if (const std::optional<DxfPath> path = PathOfEntity(entities_)) {
        AddPath(*path, entity.type == "LINE" || entity.type == "3DFACE");
      } else if (left_out_.size() < kMostKinds) {
        ++left_out_[Printable(entity.type.substr(0, 24))];
      }
    }
    entities_.clear();
  }

  // Lines and faces share their corners with their neighbours.
  void AddPath(const DxfPath& path, bool shares_corners) {
    const std::vector<Vec3>& points = path.points;
    ++paths_;
    ordered_ = path.ordered;
    closed_ = path.closed || (points.size() > 2 && Norm(points.front() - points.back()) == 0);
    sampled_ |= path.sampled;
    for (const Vec3& point : points) {
      flat_ &= point.z == 0;
      const std::array<double, 3> row = {point.x, point.y, point.z};
      if (shares_corners) {
        corners_.Add(row);
      } else {
        sink_.Add(row.data());
      }
    }
  }

  static constexpr size_t kMostKinds = 12;

  PointSink sink_{3};
  DistinctVertices corners_{sink_};
  int64_t code_ = 0;
  std::string_view section_;
  std::string_view variable_;
  std::string unit_;
  std::vector<DxfEntity> entities_;  // The one being read, with its vertices.
  std::map<std::string, int64_t> left_out_;
  int64_t paths_ = 0;
  bool ordered_ = false;  // This and the next are of the last path.
  bool closed_ = false;
  bool sampled_ = false;
  bool flat_ = true;
};

}  // namespace

absl::StatusOr<CloudFile> ReadDxf(const Source& source) {
  Drawing drawing;
  SKERRY_RETURN_IF_ERROR(drawing.Read(source.bytes));
  return drawing.Finish(source.columns);
}

}  // namespace skerry::reading
