#include "proto/mapping/settings.h"

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "proto/skerry/v1/settings.pb.h"

namespace skerry {
namespace {

using Wire = v1::Settings;

// Pairs the values of one of core's enums with those of the schema's.
template <class Core, class Proto, size_t N>
struct EnumTable {
  const char* field;
  std::array<std::pair<Core, Proto>, N> pairs;

  Proto Write(Core value) const {
    for (const auto& [core, proto] : pairs) {
      if (core == value) return proto;
    }
    return {};
  }

  absl::StatusOr<Core> Read(Proto value) const {
    for (const auto& [core, proto] : pairs) {
      if (proto == value) return core;
    }
    return absl::InvalidArgumentError(absl::StrFormat(
        "settings.%s is %d, which this version of Skerry does not know.", field, value));
  }
};

constexpr EnumTable<Verb, Wire::Verb, 2> kVerbs = {
    "verb", {{{Verb::kFit, Wire::VERB_FIT}, {Verb::kFair, Wire::VERB_FAIR}}}};
constexpr EnumTable<Shape, Wire::Shape, 5> kShapes = {"shape",
                                                      {{{Shape::kAuto, Wire::SHAPE_AUTO},
                                                        {Shape::kCurve, Wire::SHAPE_CURVE},
                                                        {Shape::kSurface, Wire::SHAPE_SURFACE},
                                                        {Shape::kSolid, Wire::SHAPE_SOLID},
                                                        {Shape::kShell, Wire::SHAPE_SHELL}}}};
constexpr EnumTable<Order, Wire::Order, 3> kOrders = {"order",
                                                      {{{Order::kAuto, Wire::ORDER_AUTO},
                                                        {Order::kFile, Wire::ORDER_FILE},
                                                        {Order::kNone, Wire::ORDER_NONE}}}};
constexpr EnumTable<Closure, Wire::Closed, 3> kClosures = {"closed",
                                                           {{{Closure::kAuto, Wire::CLOSED_AUTO},
                                                             {Closure::kClosed, Wire::CLOSED_YES},
                                                             {Closure::kOpen, Wire::CLOSED_NO}}}};
constexpr EnumTable<Effort, Wire::Effort, 3> kEfforts = {
    "effort",
    {{{Effort::kQuick, Wire::EFFORT_QUICK},
      {Effort::kNormal, Wire::EFFORT_NORMAL},
      {Effort::kThorough, Wire::EFFORT_THOROUGH}}}};
constexpr EnumTable<Pick, Wire::Pick, 4> kPicks = {"pick",
                                                   {{{Pick::kAuto, Wire::PICK_AUTO},
                                                     {Pick::kKnee, Wire::PICK_KNEE},
                                                     {Pick::kHypervolume, Wire::PICK_HYPERVOLUME},
                                                     {Pick::kIndex, Wire::PICK_INDEX}}}};
constexpr EnumTable<Topology, Wire::Topology, 4> kTopologies = {
    "topology",
    {{{Topology::kRing, Wire::TOPOLOGY_RING},
      {Topology::kTorus, Wire::TOPOLOGY_TORUS},
      {Topology::kFull, Wire::TOPOLOGY_FULL},
      {Topology::kNone, Wire::TOPOLOGY_NONE}}}};

absl::Status ReadEnums(const Wire& message, Settings& settings) {
  SKERRY_ASSIGN_OR_RETURN(settings.verb, kVerbs.Read(message.verb()));
  SKERRY_ASSIGN_OR_RETURN(settings.shape, kShapes.Read(message.shape()));
  SKERRY_ASSIGN_OR_RETURN(settings.order, kOrders.Read(message.order()));
  SKERRY_ASSIGN_OR_RETURN(settings.closure, kClosures.Read(message.closed()));
  SKERRY_ASSIGN_OR_RETURN(settings.effort, kEfforts.Read(message.effort()));
  SKERRY_ASSIGN_OR_RETURN(settings.pick, kPicks.Read(message.pick()));
  SKERRY_ASSIGN_OR_RETURN(settings.topology, kTopologies.Read(message.topology()));
  return absl::OkStatus();
}

absl::Status ReadObjectives(const Wire& message, Settings& settings) {
  for (const std::string& name : message.objectives()) {
    SKERRY_ASSIGN_OR_RETURN(settings.objectives.emplace_back(), ParseObjective(name));
  }
  for (const Wire::Preference& preference : message.preferences()) {
    SKERRY_ASSIGN_OR_RETURN(const Objective more, ParseObjective(preference.more()));
    SKERRY_ASSIGN_OR_RETURN(const Objective less, ParseObjective(preference.less()));
    settings.preferences.emplace_back(more, less);
  }
  return absl::OkStatus();
}

}  // namespace

v1::Settings ToProto(const Settings& settings) {
  Wire message;
  message.set_verb(kVerbs.Write(settings.verb));
  message.set_method(settings.method);
  message.set_shape(kShapes.Write(settings.shape));
  if (settings.tolerance) message.set_tolerance(*settings.tolerance);
  if (settings.control_points) message.set_control_points(*settings.control_points);
  if (settings.net) {
    message.mutable_net()->set_u((*settings.net)[0]);
    message.mutable_net()->set_v((*settings.net)[1]);
  }
  if (settings.degree) message.set_degree(*settings.degree);
  message.set_rational(settings.rational);
  message.set_order(kOrders.Write(settings.order));
  message.set_closed(kClosures.Write(settings.closure));
  message.set_fix_ends(settings.fix_ends);
  message.set_keep_outliers(settings.keep_outliers);
  message.set_components(settings.components);
  message.set_no_trim(!settings.trim);
  message.set_scale_axes(settings.scale_axes);
  message.set_arcs(settings.arcs);
  message.set_same_units(settings.same_units);
  message.set_group(settings.group);
  message.mutable_group_names()->Assign(settings.group_names.begin(), settings.group_names.end());
  for (const Objective objective : settings.objectives) {
    message.add_objectives(std::string(ObjectiveName(objective)));
  }
  message.set_pick(kPicks.Write(settings.pick));
  message.set_pick_index(settings.pick_index);
  message.mutable_weights()->Assign(settings.weights.begin(), settings.weights.end());
  for (const auto& [more, less] : settings.preferences) {
    Wire::Preference& preference = *message.add_preferences();
    preference.set_more(std::string(ObjectiveName(more)));
    preference.set_less(std::string(ObjectiveName(less)));
  }
  message.set_effort(kEfforts.Write(settings.effort));
  message.set_seed(settings.seed);
  if (settings.islands) message.set_islands(*settings.islands);
  message.set_topology(kTopologies.Write(settings.topology));
  message.mutable_parameters()->insert(settings.parameters.begin(), settings.parameters.end());
  return message;
}

absl::StatusOr<Settings> FromProto(const v1::Settings& message) {
  Settings settings;
  SKERRY_RETURN_IF_ERROR(ReadEnums(message, settings));
  SKERRY_RETURN_IF_ERROR(ReadObjectives(message, settings));
  if (!message.method().empty()) settings.method = message.method();
  if (message.has_tolerance()) settings.tolerance = message.tolerance();
  if (message.has_control_points()) settings.control_points = message.control_points();
  if (message.has_net()) settings.net = {message.net().u(), message.net().v()};
  if (message.has_degree()) settings.degree = message.degree();
  settings.rational = message.rational();
  settings.fix_ends = message.fix_ends();
  settings.keep_outliers = message.keep_outliers();
  if (message.has_components()) settings.components = message.components();
  settings.trim = !message.no_trim();
  settings.scale_axes = message.scale_axes();
  if (message.arcs()) settings.AskForArcs();
  settings.same_units = message.same_units();
  settings.group = message.group();
  settings.group_names.assign(message.group_names().begin(), message.group_names().end());
  settings.pick_index = message.pick_index();
  settings.weights.assign(message.weights().begin(), message.weights().end());
  if (message.has_seed()) settings.seed = message.seed();
  if (message.has_islands()) settings.islands = message.islands();
  for (const auto& [key, value] : message.parameters()) settings.parameters[key] = value;
  return settings;
}

}  // namespace skerry
