#include "core/job/settings.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"
#include "core/job/preferences.h"
#include "core/job/refusal.h"
#include "core/spline/knot_vector.h"

namespace skerry {
namespace {

constexpr std::array<std::string_view, 8> kObjectiveNames = {
    "error", "max-error", "size", "overhang", "length", "strain", "ellipticity", "faces"};

absl::Status CheckRange(const char* option, std::optional<int> value, int low, int high) {
  if (!value || (*value >= low && *value <= high)) return absl::OkStatus();
  return Refusal("%s is %d, outside its limits. Give a number from %d to %d.", option, *value, low,
                 high);
}

absl::Status CheckRanges(const Settings& settings) {
  if (settings.tolerance && !(std::isfinite(*settings.tolerance) && *settings.tolerance > 0)) {
    return Refusal("--tolerance is %g. Give a distance above 0, in the file's units.",
                   *settings.tolerance);
  }
  SKERRY_RETURN_IF_ERROR(CheckRange("--degree", settings.degree, 1, kMaxDegree));
  SKERRY_RETURN_IF_ERROR(
      CheckRange("--control-points", settings.control_points, 2, kMaxCurveControlPoints));
  int fewest = settings.control_points.value_or(kMaxCurveControlPoints);
  if (settings.net) {
    for (const int side : *settings.net) {
      SKERRY_RETURN_IF_ERROR(CheckRange("A side of --net", side, 2, kMaxNetSide));
      fewest = std::min(fewest, side);
    }
  }
  if (settings.degree && fewest <= *settings.degree) {
    return Refusal(
        "--degree %d needs at least %d control points, but %s gives %d. Lower the degree.",
        *settings.degree, *settings.degree + 1,
        settings.net ? "a side of --net" : "--control-points", fewest);
  }
  if (settings.components != 0) {
    SKERRY_RETURN_IF_ERROR(CheckRange("--components", settings.components, 1, kMaxGroups));
  }
  if (settings.group != 0) {
    SKERRY_RETURN_IF_ERROR(CheckRange("--group", settings.group, 1, kMaxDimension));
  }
  if (settings.pick == Pick::kIndex && settings.pick_index < 0) {
    return Refusal("--pick is %d. Members are counted from 0.", settings.pick_index);
  }
  return CheckRange("--islands", settings.islands, 1, kMaxIslands);
}

absl::Status CheckContradictions(const Settings& settings) {
  const std::string_view for_curve = OptionImplying(settings, Shape::kCurve);
  const std::string_view for_surface = OptionImplying(settings, Shape::kSurface);
  if (!for_curve.empty() && !for_surface.empty()) {
    return Refusal("%s is for curves and %s is for surfaces. Drop one of them.",
                   std::string(for_curve), std::string(for_surface));
  }
  const std::string_view for_solid = OptionImplying(settings, Shape::kSolid);
  if (!for_solid.empty() && !(for_curve.empty() && for_surface.empty())) {
    return Refusal("%s is for %s and %s is for whole objects. Drop one of them.",
                   std::string(for_curve.empty() ? for_surface : for_curve),
                   for_curve.empty() ? "surfaces" : "curves", std::string(for_solid));
  }
  if (settings.arcs && settings.method != kArcsMethod) {
    return Refusal("--arcs is a method of its own, and --method names %s. Drop one of them.",
                   settings.method);
  }
  if (settings.method == kArcsMethod && settings.verb == Verb::kFair) {
    return Refusal("--arcs does not apply to fairing. Drop it, or use skerry fit.");
  }
  if (settings.method == kArcsMethod && settings.scale_axes) {
    return Refusal(
        "--scale-axes would turn the circles of --arcs into ellipses. Drop one of them.");
  }
  if (settings.fix_ends && settings.closure == Closure::kClosed) {
    return Refusal("--fix-ends needs an open curve. Drop it, or drop --closed yes.");
  }
  if (settings.fix_ends && settings.order == Order::kNone) {
    return Refusal("--fix-ends goes by the first and last row. Drop it, or drop --order none.");
  }
  if (settings.group != 0 && settings.components != 1) {
    return Refusal("--group and --components both choose the groups. Drop one of them.");
  }
  if (settings.group == 0 && !settings.group_names.empty()) {
    return Refusal("group_names needs --group. Give the column that holds their indices.");
  }
  if (settings.same_units && settings.scale_axes) {
    return Refusal("--same-units and --scale-axes contradict each other. Drop one of them.");
  }
  if (!settings.weights.empty() && settings.pick != Pick::kAuto) {
    return Refusal("--weights and --pick both choose the recommended member. Drop one of them.");
  }
  return absl::OkStatus();
}

absl::Status CheckObjectives(const Settings& settings) {
  const std::vector<Objective>& objectives = settings.objectives;
  for (const Objective objective : objectives) {
    if (std::count(objectives.begin(), objectives.end(), objective) > 1) {
      return Refusal("--objectives names %s twice. Name each once.", ObjectiveList({objective}));
    }
  }
  if (settings.weights.empty()) return absl::OkStatus();
  double sum = 0;
  for (const double weight : settings.weights) sum += weight >= 0 ? weight : NAN;
  if (!std::isnormal(sum)) return Refusal("--weights must be finite, not negative and not all 0.");
  if (!objectives.empty() && settings.weights.size() != objectives.size()) {
    return Refusal("--weights has %d numbers. Give one for each objective: %s.",
                   settings.weights.size(), ObjectiveList(objectives));
  }
  return absl::OkStatus();
}

}  // namespace

std::string_view ObjectiveName(Objective objective) {
  return kObjectiveNames[static_cast<int>(objective)];
}

std::string ObjectiveList(const std::vector<Objective>& objectives) {
  std::string list;
  for (const Objective objective : objectives) {
    list.append(list.empty() ? "" : ", ").append(ObjectiveName(objective));
  }
  return list;
}

absl::StatusOr<Objective> ParseObjective(std::string_view name) {
  std::vector<Objective> known;
  for (const std::string_view candidate : kObjectiveNames) {
    known.push_back(static_cast<Objective>(known.size()));
    if (name == candidate) return known.back();
  }
  return Refusal("\"%s\" is not an objective. The objectives are %s.", std::string(name),
                 ObjectiveList(known));
}

void Settings::AskForArcs() {
  arcs = true;
  if (method == Settings().method) method = kArcsMethod;
}

bool Settings::Wants(Objective objective) const {
  return std::find(objectives.begin(), objectives.end(), objective) != objectives.end();
}

std::string_view OptionImplying(const Settings& settings, Shape shape) {
  if (shape == Shape::kCurve) {
    if (settings.verb == Verb::kFair) return "skerry fair";
    if (settings.shape == shape) return "--shape curve";
    if (settings.method == kArcsMethod) return "--arcs";
    if (settings.control_points) return "--control-points";
    if (settings.fix_ends) return "--fix-ends";
    return settings.order == Order::kFile ? "--order file" : "";
  }
  if (IsWholeObject(shape)) {
    if (IsWholeObject(settings.shape))
      return settings.shape == Shape::kSolid ? "--shape solid" : "--shape shell";
    return settings.Wants(Objective::kFaces) ? "faces in --objectives" : "";
  }
  if (settings.shape == shape) return "--shape surface";
  if (settings.net) return "--net";
  if (!settings.trim) return "--no-trim";
  for (const auto& [more, less] : settings.preferences) {
    if (more == Objective::kEllipticity || less == Objective::kEllipticity) {
      return "ellipticity in --prefer";
    }
  }
  return settings.Wants(Objective::kEllipticity) ? "ellipticity in --objectives" : "";
}

absl::Status ValidateSettings(const Settings& settings) {
  SKERRY_RETURN_IF_ERROR(CheckRanges(settings));
  SKERRY_RETURN_IF_ERROR(CheckContradictions(settings));
  SKERRY_RETURN_IF_ERROR(CheckObjectives(settings));
  return CheckPreferences(settings);
}

}  // namespace skerry
