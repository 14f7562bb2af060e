#include "client/cli/options.h"

#include <cmath>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/cli/parsers.h"
#include "core/engine/table.h"
#include "worker/cpu_quota.h"

namespace skerry::cli {
namespace {

constexpr int kMostThreads = 1024;
constexpr char kPickValues[] = "auto|knee|hypervolume|N";
constexpr char kObjectiveNames[] =
    "error, max-error, size, overhang, length, strain, ellipticity, faces";

template <class Target>
Parser SetPositive(Target& target) {
  return [&target](const std::string& value) {
    double number = 0;
    const bool valid = absl::SimpleAtod(value, &number) && std::isfinite(number) && number > 0;
    target = number;
    return Expect(valid, "a positive number");
  };
}

absl::Status ParsePick(const std::string& value, Pick& rule, int& index) {
  index = 0;
  rule = value == "auto"          ? Pick::kAuto
         : value == "knee"        ? Pick::kKnee
         : value == "hypervolume" ? Pick::kHypervolume
                                  : Pick::kIndex;
  return Expect(rule != Pick::kIndex || (absl::SimpleAtoi(value, &index) && index >= 0),
                "auto, knee, hypervolume or a member's number");
}

absl::Status ParseNet(const std::string& value, Settings& settings) {
  const std::vector<std::string> sides = absl::StrSplit(absl::AsciiStrToLower(value), 'x');
  std::array<int, 2>& net = settings.net.emplace();
  return Expect(sides.size() == 2 && absl::SimpleAtoi(sides[0], &net[0]) &&
                    absl::SimpleAtoi(sides[1], &net[1]),
                "two whole numbers such as 12x8");
}

absl::Status ParseComponents(const std::string& value, Settings& settings) {
  settings.components = 0;
  return Expect(value == "auto" || SetWhole(settings.components, 1)(value).ok(),
                "auto or a whole number from 1");
}

absl::Status ParseObjectives(const std::string& value, Settings& settings) {
  settings.objectives.clear();
  for (const std::string& name : Items(value)) {
    const absl::StatusOr<Objective> objective = ParseObjective(name);
    if (!objective.ok()) return Expect(false, absl::StrCat("a list of some of ", kObjectiveNames));
    settings.objectives.push_back(*objective);
  }
  return absl::OkStatus();
}

absl::Status ParseWeights(const std::string& value, Settings& settings) {
  settings.weights.clear();
  for (const std::string& item : Items(value)) {
    if (!absl::SimpleAtod(item, &settings.weights.emplace_back())) {
      return Expect(false, "a list of numbers such as 0.8,0.2");
    }
  }
  return absl::OkStatus();
}

// Each item is a chain: "a>b>c" means a>b and b>c.
absl::Status ParsePreferences(const std::string& value, Settings& settings) {
  const std::string form =
      absl::StrCat("a quoted list such as 'strain>error', of some of ", kObjectiveNames);
  for (const std::string& item : Items(value)) {
    std::vector<Objective> chain;
    for (const auto name : absl::StrSplit(item, '>')) {
      const auto objective = ParseObjective(std::string(absl::StripAsciiWhitespace(name)));
      if (!objective.ok()) return Expect(false, form);
      if (!chain.empty()) settings.preferences.emplace_back(chain.back(), *objective);
      chain.push_back(*objective);
    }
    if (chain.size() < 2) return Expect(false, form);
  }
  return absl::OkStatus();
}

absl::Status ParseParameter(const std::string& value, Settings& settings) {
  const size_t equals = value.find('=');
  settings.parameters[value.substr(0, equals)] = value.substr(equals + 1);
  return Expect(equals != 0 && equals != std::string::npos, "KEY=VALUE");
}

absl::Status ParseSeed(const std::string& value, Settings& settings) {
  return Expect(absl::SimpleAtoi(value, &settings.seed), "a whole number from 0");
}

Parser Into(Settings& settings, absl::Status (*parse)(const std::string&, Settings&)) {
  return [&settings, parse](const std::string& value) { return parse(value, settings); };
}

Option ClosedOption(Settings& settings, std::string help) {
  return ChoiceOption("--closed", settings.closure,
                      {{"auto", Closure::kAuto}, {"yes", Closure::kClosed}, {"no", Closure::kOpen}},
                      std::move(help));
}

Option OutliersOption(Settings& settings, std::string help) {
  return ChoiceOption("--outliers", settings.keep_outliers, {{"auto", false}, {"keep", true}},
                      std::move(help));
}

Option ComponentsOption(Settings& settings, std::string help) {
  return {"--components", "auto|N", std::move(help), Into(settings, ParseComponents), "1"};
}

Option ScaleAxesOption(Settings& settings) {
  return {"--scale-axes", "",
          "The columns have different units: measure distance with each scaled to its range",
          SetFlag(settings.scale_axes)};
}

std::vector<Option> SplineOptions(Settings& s) {
  return {
      ChoiceOption(
          "--shape", s.shape,
          {{"auto", Shape::kAuto},
           {"curve", Shape::kCurve},
           {"surface", Shape::kSurface},
           {"solid", Shape::kSolid},
           {"shell", Shape::kShell}},
          "A surface is one patch, a solid a whole object, and a shell several faces with an open "
          "rim. auto goes by the cloud. Curves live in 2 to 64 dimensions, the others in 3"),
      {"--tolerance", "T",
       "Recommend the fewest control points that keep every point but the outliers within T, in "
       "the file's units",
       SetPositive(s.tolerance)},
      {"--control-points", "N", "Fix a curve's number of distinct control points",
       SetWhole(s.control_points, 2), "searched"},
      {"--net", "UxV", "Fix a surface's control net, which may lie either way round",
       Into(s, ParseNet), "searched"},
      {"--degree", "P", "1 to 5. Lowered, with a notice, where the points are too few",
       SetWhole(s.degree, 1), "3"},
      {"--rational", "", "Also fit NURBS weights", SetFlag(s.rational)},
      {"--arcs", "", "Fit a plane curve of straight lines and circular arcs only",
       [&s](const std::string&) {
         s.AskForArcs();
         return absl::OkStatus();
       }},
      ChoiceOption("--order", s.order,
                   {{"auto", Order::kAuto}, {"file", Order::kFile}, {"none", Order::kNone}},
                   "Whether the rows follow the curve. With none, their order does not matter"),
      ClosedOption(s, "Whether the shape is a loop or a tube"),
      {"--fix-ends", "", "Start and end an open curve exactly at the first and last row",
       SetFlag(s.fix_ends)},
      OutliersOption(s, "auto sets stray points aside, and says how many"),
      ComponentsOption(s, "Fit one spline to each of N groups of points"),
      {"--no-trim", "", "Keep a surface's whole rectangular patch", SetFlag(s.trim, false)},
      ScaleAxesOption(s),
      {"--same-units", "", "Never rescale a curve's columns, however unlike their ranges are",
       SetFlag(s.same_units)}};
}

std::vector<Option> SequenceOptions(Settings& s) {
  return {{"--tolerance", "T", "Move no point farther than T, in the file's units",
           SetPositive(s.tolerance)},
          ClosedOption(s, "Whether the sequence is a loop"),
          {"--fix-ends", "", "Leave the first and last point where they are", SetFlag(s.fix_ends)},
          OutliersOption(
              s, "auto draws a lone spike back into line; keep treats it as any other point"),
          ComponentsOption(s, "Fair each of N groups of points as a sequence of its own"),
          ScaleAxesOption(s)};
}

std::vector<Option> TradeOffOptions(Settings& s) {
  const bool fit = s.verb == Verb::kFit;
  return {
      {"--objectives", "A,B,...",
       absl::StrCat("What the front trades, of ",
                    fit ? kObjectiveNames : "error, max-error, length, strain"),
       Into(s, ParseObjectives),
       fit ? "error,size; max-error replaces error under --tolerance, and strain replaces a size "
             "that is fixed"
           : "error,strain"},
      {"--pick", kPickValues,
       "Which member to recommend. auto takes the lowest error that does not fit the noise, knee "
       "the sharpest bend of the front, hypervolume the member whose loss would cost most, and N a "
       "number from the table",
       [&s](const std::string& value) { return ParsePick(value, s.pick, s.pick_index); }, "auto"},
      {"--weights", "W,...", "Recommend by this weighted sum of the normalised objectives",
       Into(s, ParseWeights)},
      {"--prefer", "A>B,...",
       "Recommend within this partial order of the objectives; repeatable. Quote it for the shell",
       Into(s, ParsePreferences), "none", /*repeatable=*/true}};
}

bool HasIslands(Verb verb) {
  return std::ranges::any_of(MethodTable(), [verb](const MethodInfo& method) {
    return method.verb == verb && std::ranges::count(method.options, "islands") > 0;
  });
}

std::vector<Option> SearchOptions(Settings& s) {
  std::vector<Option> options = {
      ChoiceOption(
          "--effort", s.effort,
          {{"quick", Effort::kQuick}, {"normal", Effort::kNormal}, {"thorough", Effort::kThorough}},
          "A budget of work, never of seconds. quick returns at most 3 members"),
      {"--method", "NAME", "`skerry methods` lists them, with the options and keys that each takes",
       SetText(s.method), s.method},
      {"--set", "KEY=VALUE", "Change one of the method's own settings; repeatable",
       Into(s, ParseParameter), "the method's own", /*repeatable=*/true},
      {"--seed", "N", "The same seed gives the same front", Into(s, ParseSeed), "1"}};
  if (!HasIslands(s.verb)) return options;
  options.push_back({"--islands", "N", "How many populations evolve side by side, up to 1024",
                     SetWhole(s.islands, 1), "the method's own, which `skerry methods` gives"});
  options.push_back(ChoiceOption("--topology", s.topology,
                                 {{"ring", Topology::kRing},
                                  {"torus", Topology::kTorus},
                                  {"full", Topology::kFull},
                                  {"none", Topology::kNone}},
                                 "Which islands exchange their best"));
  return options;
}

}  // namespace

std::vector<OptionGroup> SettingsOptions(Settings& settings) {
  return {
      {"Shape", settings.verb == Verb::kFit ? SplineOptions(settings) : SequenceOptions(settings)},
      {"Trade-off", TradeOffOptions(settings)},
      {"Search", SearchOptions(settings)}};
}

Option PickOption(std::optional<MemberChoice>& choice) {
  return {"--pick", kPickValues, "Which member of the front to use",
          [&choice](const std::string& value) {
            choice.emplace();
            return ParsePick(value, choice->rule, choice->index);
          },
          "the recommended one"};
}

Option OutputOption(std::vector<std::string>& outputs, std::string help, std::string otherwise) {
  return {"-o,--output",      "OUT", std::move(help), AppendText(outputs), std::move(otherwise),
          /*repeatable=*/true};
}

Option ColumnsOption(std::vector<std::string>& columns, std::string otherwise) {
  return {"--columns", "A,B,...", "The coordinates' columns, by name or by number from 1",
          [&columns](const std::string& value) {
            columns = Items(value);
            return Expect(std::ranges::count(columns, "") == 0, "a list such as x,y or 2,3,4");
          },
          std::move(otherwise)};
}

Option UnitsOption(std::string& units, std::string otherwise) {
  return {"--units", "UNIT",
          "The cloud's unit, for the CAD formats: um, mm, cm, m, km, mil, in, ft or mi. It changes "
          "no number in the JSON",
          SetText(units), std::move(otherwise)};
}

Option TimeLimitOption(double& seconds) {
  return {"--time-limit", "S",
          "End the search after S seconds with the best front so far, as Ctrl-C does. Such a run "
          "is not repeatable",
          SetPositive(seconds)};
}

Option ServerOption(std::string& address, std::string help, std::string otherwise) {
  return {"--server",           "HOST:PORT",          std::move(help),          SetText(address),
          std::move(otherwise), /*repeatable=*/false, /*from_environment=*/true};
}

Option JsonOption(bool& json) { return {"--json", "", "Print JSON", SetFlag(json)}; }

int ThreadBudget::Threads() const {
  static const int allowed = AllowedCpus();
  return threads_.value_or(allowed);
}

Option ThreadBudget::AsOption() {
  const auto parse = [this](const std::string& value) {
    return Expect(SetWhole(threads_, 1)(value).ok() && threads_ <= kMostThreads,
                  absl::StrCat("a whole number from 1 to ", kMostThreads));
  };
  return {"--threads",
          "N",
          "Cores to use on this machine. It never changes the result",
          parse,
          "all that are allowed",
          /*repeatable=*/false,
          /*from_environment=*/true};
}

}  // namespace skerry::cli
