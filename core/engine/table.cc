#include "core/engine/table.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/status_macros.h"
#include "core/curve/methods.h"
#include "core/engine/tasks.h"
#include "core/fair/methods.h"
#include "core/job/refusal.h"
#include "core/outline/methods.h"
#include "core/papers/methods.h"
#include "core/solid/methods.h"
#include "core/surface/methods.h"

namespace skerry {
namespace {

template <class T, class U>
bool Lists(const std::vector<T>& list, const U& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

std::string Title(const MethodInfo& info) {
  if (info.verb == Verb::kFair) return absl::StrCat("fairing with --method ", info.name);
  if (info.name == kArcsMethod) return "an outline by --arcs";
  constexpr std::array kShapes = {"", "a curve", "a surface", "a solid", "a shell"};
  return absl::StrCat(kShapes[static_cast<int>(info.shape)], " by --method ", info.name);
}

absl::Status CheckOptions(const Settings& settings, const MethodInfo& info) {
  const Settings usual;
  // No surface depends on the order of the rows, so any of them grants --order none.
  const bool orders = settings.order != usual.order && info.shape == Shape::kCurve;
  // A whole object may have several bodies, and its primitives need one scale.
  const bool whole = IsWholeObject(info.shape);
  const std::pair<const char*, bool> options[] = {
      {"components", whole && settings.components != usual.components},
      {"group", whole && settings.group != usual.group},
      {"scale-axes", whole && settings.scale_axes},
      {"tolerance", settings.tolerance.has_value()},
      {"control-points", settings.control_points.has_value()},
      {"net", settings.net.has_value()},
      {"degree", settings.degree.has_value()},
      {"rational", settings.rational},
      {"order", orders},
      {"closed", settings.closure != usual.closure},
      {"fix-ends", settings.fix_ends},
      {"no-trim", !settings.trim},
      {"effort", settings.effort != usual.effort},
      {"islands", settings.islands.has_value()},
      {"topology", settings.topology != usual.topology}};
  for (const auto& [name, given] : options) {
    if (given && !Lists(info.options, name)) {
      return Refusal("--%s does not apply to %s. Drop it, or choose another method.", name,
                     Title(info));
    }
  }
  return absl::OkStatus();
}

std::vector<Objective> DefaultObjectives(const Settings& settings, const MethodInfo& info) {
  std::vector<Objective> objectives = info.default_objectives;
  if (objectives.empty()) {
    const bool fixed_size = settings.control_points || settings.net;
    objectives = {settings.tolerance ? Objective::kMaxError : Objective::kError,
                  fixed_size ? Objective::kStrain : Objective::kSize};
  }
  if (IsWholeObject(info.shape)) objectives.push_back(Objective::kFaces);
  for (const auto& [more, less] : settings.preferences) {
    for (const Objective named : {more, less}) {
      if (!Lists(objectives, named)) objectives.push_back(named);
    }
  }
  return objectives;
}

absl::Status CheckValue(const Parameter& parameter, const std::string& value) {
  std::string allowed = absl::StrCat("one of ", absl::StrJoin(parameter.choices, ", "));
  bool valid = Lists(parameter.choices, value);
  if (parameter.choices.empty()) {
    double number = 0;
    valid = absl::SimpleAtod(value, &number) && number >= parameter.low &&
            number <= parameter.high && (!parameter.whole || number == std::floor(number));
    allowed = absl::StrFormat("a %snumber from %.10g to %.10g", parameter.whole ? "whole " : "",
                              parameter.low, parameter.high);
  }
  if (valid || value == parameter.default_value) return absl::OkStatus();
  return Refusal("--set %s is \"%s\". Give %s.", parameter.key, value, allowed);
}

absl::Status CompleteParameters(Settings& settings, const MethodInfo& info) {
  std::vector<std::string> keys;
  for (const Parameter& parameter : info.parameters) {
    keys.push_back(parameter.key);
    const auto entry = settings.parameters.emplace(parameter.key, parameter.default_value).first;
    SKERRY_RETURN_IF_ERROR(CheckValue(parameter, entry->second));
  }
  for (const auto& [key, value] : settings.parameters) {
    if (Lists(keys, key)) continue;
    return Refusal("--set %s does not apply to %s. %s.", key, Title(info),
                   keys.empty() ? "It has no keys; drop --set"
                                : absl::StrCat("Its keys are ", absl::StrJoin(keys, ", ")));
  }
  return absl::OkStatus();
}

}  // namespace

const std::vector<MethodInfo>& MethodTable() {
  static const auto* const table = [] {
    auto* lines = new std::vector<MethodInfo>;
    for (const auto list : {CurveMethods, SurfaceMethods, SolidMethods, OutlineMethods,
                            FairingMethods, PublishedMethods}) {
      for (MethodInfo& line : list()) lines->push_back(std::move(line));
    }
    return lines;
  }();
  return *table;
}

absl::StatusOr<std::vector<const MethodInfo*>> MatchingMethods(const Settings& settings) {
  std::vector<std::string> names;
  std::vector<const MethodInfo*> matches;
  std::string conflict;
  for (const MethodInfo& info : MethodTable()) {
    if (info.verb != settings.verb) continue;
    if (!Lists(names, info.name)) names.push_back(info.name);
    if (info.name != settings.method) continue;
    // A whole object is fitted only if an option, or later the cloud, asks for it.
    const std::string_view for_solid = OptionImplying(settings, Shape::kSolid);
    if (IsWholeObject(info.shape)) {
      if (!for_solid.empty() && (settings.shape == Shape::kShell) == (info.shape == Shape::kShell))
        return std::vector{&info};
      continue;
    }
    const Shape other = info.shape == Shape::kCurve ? Shape::kSurface : Shape::kCurve;
    if (const std::string_view option =
            for_solid.empty() ? OptionImplying(settings, other) : for_solid;
        option.empty()) {
      matches.push_back(&info);
    } else {
      conflict = absl::StrCat(std::string(option), " does not apply to ", Title(info));
    }
  }
  if (!matches.empty()) return matches;
  if (!conflict.empty()) return Refusal("%s. Drop it, or choose another method.", conflict);
  return Refusal("--method is \"%s\", but the methods of skerry %s are %s.", settings.method,
                 settings.verb == Verb::kFit ? "fit" : "fair", absl::StrJoin(names, ", "));
}

absl::StatusOr<Settings> CompleteSettings(Settings settings, const MethodInfo& info) {
  SKERRY_RETURN_IF_ERROR(CheckOptions(settings, info));
  SKERRY_RETURN_IF_ERROR(CompleteParameters(settings, info));
  const char* source = settings.objectives.empty() ? "--prefer" : "--objectives";
  if (settings.objectives.empty()) settings.objectives = DefaultObjectives(settings, info);
  for (const Objective objective : settings.objectives) {
    if (Lists(info.objectives, objective)) continue;
    return Refusal("%s names %s, but the objectives of %s are %s.", source,
                   ObjectiveList({objective}), Title(info), ObjectiveList(info.objectives));
  }
  settings.shape = info.shape;
  settings.islands = settings.islands.value_or(info.default_islands);
  SKERRY_RETURN_IF_ERROR(ValidateSettings(settings));
  return settings;
}

absl::Status CheckSettings(const Settings& settings) {
  SKERRY_RETURN_IF_ERROR(ValidateSettings(settings));
  SKERRY_ASSIGN_OR_RETURN(const auto matches, MatchingMethods(settings));
  absl::Status first_refusal;
  for (const MethodInfo* info : matches) {
    const absl::Status status = CompleteSettings(settings, *info).status();
    if (status.ok()) return absl::OkStatus();
    first_refusal.Update(status);
  }
  return first_refusal;
}

}  // namespace skerry
