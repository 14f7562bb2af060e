#include "proto/mapping/result.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/mapping/settings.h"
#include "proto/mapping/solid.h"
#include "proto/mapping/splines.h"

namespace skerry {
namespace {

// JSON has no infinity, and a score that is one only has to stay the worst.
double WorstIfNotFinite(double value) {
  return std::isfinite(value) ? value : std::numeric_limits<double>::max();
}

template <class Range>
bool EveryFinite(const Range& numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
}

void WriteMetric(Objective objective, double value, v1::Metrics& message) {
  switch (objective) {
    case Objective::kError:
      return message.set_rms_error(value);
    case Objective::kMaxError:
      return message.set_max_error(value);
    case Objective::kSize:
      return message.set_size(static_cast<int>(value));
    case Objective::kOverhang:
      return message.set_overhang(value);
    case Objective::kLength:
      return message.set_length(value);
    case Objective::kStrain:
      return message.set_strain(value);
    case Objective::kEllipticity:
      return message.set_ellipticity(value);
    case Objective::kFaces:
      return message.set_faces(static_cast<int>(value));
  }
}

std::map<Objective, double> ReadMetrics(const v1::Metrics& message) {
  std::map<Objective, double> metrics = {{Objective::kError, message.rms_error()},
                                         {Objective::kMaxError, message.max_error()},
                                         {Objective::kSize, message.size()}};
  if (message.has_overhang()) metrics[Objective::kOverhang] = message.overhang();
  if (message.has_length()) metrics[Objective::kLength] = message.length();
  if (message.has_strain()) metrics[Objective::kStrain] = message.strain();
  if (message.has_ellipticity()) metrics[Objective::kEllipticity] = message.ellipticity();
  if (message.has_faces()) metrics[Objective::kFaces] = message.faces();
  return metrics;
}

void WriteMember(const Member& member, const Settings& settings, v1::Member& message) {
  for (const Objective objective : settings.objectives) {
    message.add_objectives(member.metrics.at(objective));
  }
  for (const auto& [objective, value] : member.metrics) {
    WriteMetric(objective, value, *message.mutable_metrics());
  }
  for (const Curve& curve : member.curves) {
    v1::Curve& written = *message.add_curves();
    mapping::WriteCurve(curve, written);
    if (settings.method == kArcsMethod) mapping::WriteSegments(curve, written);
  }
  for (const Surface& surface : member.surfaces) {
    mapping::WriteSurface(surface, *message.add_surfaces());
  }
  if (member.solid) mapping::WriteSolid(*member.solid, *message.mutable_solid());
  mapping::WritePoints(member.points, *message.mutable_points());
  message.mutable_weights()->Assign(member.weights.begin(), member.weights.end());
  message.set_score(WorstIfNotFinite(member.score));
}

template <class Splines>
void WriteNames(const std::vector<std::string>& names, Splines& splines) {
  for (int k = 0; k < splines.size() && k < names.size(); ++k) splines[k].set_name(names[k]);
}

template <class Splines>
void ReadNames(const Splines& splines, std::vector<std::string>& names) {
  for (const auto& spline : splines) names.push_back(spline.name());
}

absl::Status ReadGeometry(const v1::Member& message, Member& member) {
  for (int k = 0; k < message.curves_size(); ++k) {
    absl::StatusOr<Curve> curve = mapping::ReadCurve(message.curves(k));
    if (!curve.ok()) return mapping::Within("curves", k, curve.status());
    member.curves.push_back(*std::move(curve));
  }
  for (int k = 0; k < message.surfaces_size(); ++k) {
    absl::StatusOr<Surface> surface = mapping::ReadSurface(message.surfaces(k));
    if (!surface.ok()) return mapping::Within("surfaces", k, surface.status());
    member.surfaces.push_back(*std::move(surface));
  }
  if (message.has_solid()) {
    absl::StatusOr<Solid> solid = mapping::ReadSolid(message.solid(), member.surfaces);
    if (!solid.ok())
      return absl::InvalidArgumentError(absl::StrCat("solid.", solid.status().message()));
    member.solid = *std::move(solid);
  }
  SKERRY_ASSIGN_OR_RETURN(member.points, mapping::ReadPoints("points", message.points()));
  if (member.curves.empty() && member.surfaces.empty() && member.points.empty()) {
    return absl::InvalidArgumentError("curves, surfaces and points are all empty");
  }
  return absl::OkStatus();
}

absl::StatusOr<Member> ReadMember(const v1::Member& message, const Settings& settings) {
  Member member;
  SKERRY_RETURN_IF_ERROR(ReadGeometry(message, member));
  if (message.objectives_size() != settings.objectives.size()) {
    return absl::InvalidArgumentError("objectives must have one value for each objective name");
  }
  member.metrics = ReadMetrics(message.metrics());
  for (int k = 0; k < message.objectives_size(); ++k) {
    member.metrics[settings.objectives[k]] = message.objectives(k);
  }
  for (const auto& [objective, value] : member.metrics) {
    if (!std::isfinite(value)) return absl::InvalidArgumentError("metrics must be finite");
  }
  member.weights.assign(message.weights().begin(), message.weights().end());
  member.score = message.score();
  if (!EveryFinite(member.weights) || !std::isfinite(member.score) ||
      (!member.weights.empty() && member.weights.size() != settings.objectives.size())) {
    return absl::InvalidArgumentError("weights, one for each objective, and score must be finite");
  }
  return member;
}

// The front decides the verb and the shape, so that a result without settings can be read.
absl::Status DeduceKind(Result& result) {
  enum class Kind { kCurve, kSurface, kSequence };
  std::set<std::pair<Kind, int>> kinds;
  for (const Member& member : result.front) {
    for (const Curve& curve : member.curves) kinds.emplace(Kind::kCurve, curve.dimension());
    if (!member.surfaces.empty()) kinds.emplace(Kind::kSurface, 3);
    if (!member.points.empty()) kinds.emplace(Kind::kSequence, member.points.dimension());
  }
  if (kinds.size() != 1) {
    return absl::InvalidArgumentError(kinds.empty() ? "front is empty"
                                                    : "front mixes shapes or dimensions");
  }
  const auto [kind, dimension] = *kinds.begin();
  result.settings.verb = kind == Kind::kSequence ? Verb::kFair : Verb::kFit;
  if (kind != Kind::kSequence) {
    result.settings.shape = kind == Kind::kSurface ? Shape::kSurface : Shape::kCurve;
  }
  if (const std::optional<Solid>& solid = result.front.back().solid) {
    result.settings.shape = solid->Closed() ? Shape::kSolid : Shape::kShell;
  }
  const std::vector<double>& scales = result.axis_scales;
  if (!scales.empty() && (scales.size() != dimension || !EveryFinite(scales) ||
                          *std::min_element(scales.begin(), scales.end()) <= 0)) {
    return absl::InvalidArgumentError("axis_scales must be one positive number for each axis");
  }
  return absl::OkStatus();
}

absl::Status CheckIndices(const Result& result) {
  if (result.recommended < 0 || result.recommended >= result.front.size()) {
    return absl::InvalidArgumentError("recommended is not an index into front");
  }
  const std::vector<int>& rows = result.outliers;
  if (result.point_count < 0) return absl::InvalidArgumentError("point_count is negative");
  if (std::adjacent_find(rows.begin(), rows.end(), std::greater_equal<>()) != rows.end() ||
      (!rows.empty() &&
       (rows.front() < 0 || (result.point_count > 0 && rows.back() >= result.point_count)))) {
    return absl::InvalidArgumentError("outliers must be rising indices of the points");
  }
  return absl::OkStatus();
}

}  // namespace

v1::Result ToProto(const Result& result) {
  v1::Result message;
  message.set_format_version(kResultFormatVersion);
  *message.mutable_settings() = ToProto(result.settings);
  // Released readers refuse a shape that they do not know, and can draw the faces as surfaces.
  if (IsWholeObject(result.settings.shape))
    message.mutable_settings()->set_shape(v1::Settings::SHAPE_SURFACE);
  *message.mutable_objective_names() = message.settings().objectives();
  message.set_recommended(result.recommended);
  message.mutable_outliers()->Assign(result.outliers.begin(), result.outliers.end());
  for (const Member& member : result.front) {
    v1::Member& written = *message.add_front();
    WriteMember(member, result.settings, written);
    WriteNames(result.group_names, *written.mutable_curves());
    WriteNames(result.group_names, *written.mutable_surfaces());
  }
  message.set_tolerance_missed(result.tolerance_missed);
  message.set_point_count(result.point_count);
  message.mutable_axis_scales()->Assign(result.axis_scales.begin(), result.axis_scales.end());
  message.set_evaluations(result.evaluations);
  for (const auto& [topic, text] : result.remarks.decisions) {
    v1::Decision& decision = *message.add_decisions();
    decision.set_topic(topic);
    decision.set_text(text);
  }
  for (const std::string& notice : result.remarks.notices) message.add_notices(notice);
  return message;
}

absl::StatusOr<Result> FromProto(const v1::Result& message) {
  if (message.format_version() > kResultFormatVersion) {
    return absl::InvalidArgumentError(absl::StrCat("format_version is ", message.format_version(),
                                                   ", which needs a newer Skerry"));
  }
  Result result;
  v1::Settings settings = message.settings();
  *settings.mutable_objectives() = message.objective_names();
  SKERRY_ASSIGN_OR_RETURN(result.settings, FromProto(settings));
  for (int k = 0; k < message.front_size(); ++k) {
    absl::StatusOr<Member> member = ReadMember(message.front(k), result.settings);
    if (!member.ok()) return mapping::Within("front", k, member.status());
    result.front.push_back(*std::move(member));
  }
  result.recommended = message.recommended();
  result.outliers.assign(message.outliers().begin(), message.outliers().end());
  result.tolerance_missed = message.tolerance_missed();
  result.point_count = message.point_count();
  result.axis_scales.assign(message.axis_scales().begin(), message.axis_scales().end());
  result.evaluations = message.evaluations();
  for (const v1::Decision& decision : message.decisions()) {
    result.remarks.decisions.emplace_back(decision.topic(), decision.text());
  }
  result.remarks.notices.assign(message.notices().begin(), message.notices().end());
  SKERRY_RETURN_IF_ERROR(DeduceKind(result));
  SKERRY_RETURN_IF_ERROR(CheckIndices(result));
  if (result.settings.group != 0) {
    ReadNames(message.front(0).curves(), result.group_names);
    ReadNames(message.front(0).surfaces(), result.group_names);
  }
  if (result.settings.objectives.empty()) {
    return absl::InvalidArgumentError("objective_names is empty");
  }
  return result;
}

v1::EpochReport ToProto(const EpochReport& report) {
  v1::EpochReport message;
  message.set_evaluations(report.evaluations);
  message.set_best_error(WorstIfNotFinite(report.best_error));
  message.set_best_size(report.best_size);
  for (const Origin& origin : report.foreign_parents) {
    v1::EpochReport::Origin& parent = *message.add_foreign_parents();
    parent.set_island(origin.island);
    parent.set_epoch(origin.epoch);
  }
  return message;
}

EpochReport FromProto(const v1::EpochReport& message) {
  EpochReport report;
  report.evaluations = message.evaluations();
  report.best_error = WorstIfNotFinite(message.best_error());
  report.best_size = message.best_size();
  for (const v1::EpochReport::Origin& parent : message.foreign_parents()) {
    report.foreign_parents.push_back({parent.island(), parent.epoch()});
  }
  return report;
}

}  // namespace skerry
