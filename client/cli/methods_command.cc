#include <algorithm>
#include <array>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/layout.h"
#include "core/engine/table.h"

namespace skerry::cli {
namespace {

std::string DescribeMethod(const MethodInfo& method) {
  constexpr std::array kUses = {"", "fit, curves", "fit, surfaces", "fit, solids", "fit, shells"};
  const char* use = method.verb == Verb::kFair ? "fair" : kUses[static_cast<int>(method.shape)];
  std::string text = absl::StrCat(method.name, " (", use, ")\n");
  const auto add = [&text](const std::string& label, const std::string& content) {
    constexpr int kColumn = 14;
    absl::StrAppend(&text, "  ", label, std::string(kColumn - 2 - label.size(), ' '),
                    Wrap(content, kColumn), "\n");
  };
  if (!method.options.empty()) add("options", "--" + absl::StrJoin(method.options, ", --"));
  if (std::ranges::count(method.options, "islands") > 0) {
    add("islands", absl::StrCat(method.default_islands, " by default"));
  }
  add("objectives", ObjectiveList(method.objectives));
  for (const Parameter& parameter : method.parameters) {
    const std::string range = parameter.choices.empty()
                                  ? absl::StrCat(parameter.low, " to ", parameter.high)
                                  : absl::StrJoin(parameter.choices, ", ");
    add("--set", absl::StrCat(parameter.key, "=", parameter.default_value, " (", range,
                              "): ", parameter.meaning));
  }
  return text;
}

class MethodsCommand final : public Command {
 public:
  Help Describe() const override {
    return {"methods",
            "List the values of --method, and the keys of --set",
            "A method refuses those of the shape and search options that it does not list.",
            {"skerry methods"},
            {"Done.", "The list cannot be printed.", "The call is wrong."}};
  }

  std::vector<OptionGroup> Options() override { return {}; }

  Exit Run() override {
    std::vector<std::string> entries;
    for (const MethodInfo& method : MethodTable()) entries.push_back(DescribeMethod(method));
    return Report(Print(absl::StrJoin(entries, "\n")));
  }
};

}  // namespace

void AddMethodsCommand(Commands& commands) {
  commands.push_back(std::make_unique<MethodsCommand>());
}

}  // namespace skerry::cli
