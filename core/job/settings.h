#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evolve/topology.h"

namespace skerry {

enum class Verb { kFit, kFair };
enum class Shape { kAuto, kCurve, kSurface, kSolid, kShell };
enum class Order { kAuto, kFile, kNone };
enum class Closure { kAuto, kClosed, kOpen };
enum class Effort { kQuick, kNormal, kThorough };
enum class Pick { kAuto, kKnee, kHypervolume, kIndex };
enum class Objective {
  kError,
  kMaxError,
  kSize,
  kOverhang,
  kLength,
  kStrain,
  kEllipticity,
  kFaces
};

// Whether the shape is one of several faces.
inline bool IsWholeObject(Shape shape) { return shape == Shape::kSolid || shape == Shape::kShell; }

// The name that users write: "max-error".
std::string_view ObjectiveName(Objective objective);
// "error, size".
std::string ObjectiveList(const std::vector<Objective>& objectives);
// The error lists the known names.
absl::StatusOr<Objective> ParseObjective(std::string_view name);

// The method that `--arcs` stands for.
inline constexpr char kArcsMethod[] = "arcs";

// Everything that decides a job's front and its recommended member. docs/options.md describes each.
struct Settings {
  Verb verb = Verb::kFit;
  std::string method = "memetic";
  Shape shape = Shape::kAuto;
  std::optional<double> tolerance;
  std::optional<int> control_points;
  std::optional<std::array<int, 2>> net;
  std::optional<int> degree;  // Unset: the method's own, which is 3 unless its paper differs.
  bool rational = false;
  Order order = Order::kAuto;
  Closure closure = Closure::kAuto;
  bool fix_ends = false;
  bool keep_outliers = false;
  int components = 1;  // 0: as many as are found.
  bool trim = true;
  bool scale_axes = false;
  std::vector<Objective> objectives;  // Empty: chosen from the other settings.
  Pick pick = Pick::kAuto;
  int pick_index = 0;
  std::vector<double> weights;                               // One for each objective, or none.
  std::vector<std::pair<Objective, Objective>> preferences;  // The first matters more.
  Effort effort = Effort::kNormal;
  uint64_t seed = 1;
  std::optional<int> islands;  // Unset: the method's own number.
  Topology topology = Topology::kRing;
  std::map<std::string, std::string> parameters;  // The method's own, from `--set key=value`.
  int group = 0;  // The cloud's column, from 1, that labels the groups and is no coordinate.
  std::vector<std::string> group_names = {};  // If any, that column holds indices into them.
  bool same_units = false;                    // The columns are not to be rescaled.
  bool arcs = false;                          // Set it with AskForArcs.

  // Also names the method, unless another is named: a program that is too old to know `arcs` then
  // refuses the job, and does not fit a spline.
  void AskForArcs();
  bool Wants(Objective objective) const;

  bool operator==(const Settings&) const = default;
  auto Fields() {
    return std::tie(verb, method, shape, tolerance, control_points, net, degree, rational, order,
                    closure, fix_ends, keep_outliers, components, trim, scale_axes, objectives,
                    pick, pick_index, weights, preferences, effort, seed, islands, topology,
                    parameters, group, group_names, same_units, arcs);
  }
};

// An option, as users write it, that makes sense only for a curve, only for a surface or only for
// a whole object; or "".
std::string_view OptionImplying(const Settings& settings, Shape shape);

// Checks what holds for every method: ranges, limits and options that contradict each other. The
// error is InvalidArgument, and names the option.
absl::Status ValidateSettings(const Settings& settings);

}  // namespace skerry
