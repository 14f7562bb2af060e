#include <CLI/CLI.hpp>
#include <algorithm>
#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"
#include "proto/flags.h"

namespace skerry::cli {
namespace {

constexpr int kHelpColumn = 28;

constexpr char kAbout[] =
    "Skerry fits B-spline and NURBS curves and surfaces to point clouds. It searches over the "
    "order of the points, the number of control points and the knots, and returns the whole "
    "trade-off between error and size, with one member recommended.";

constexpr char kEpilogue[] = R"(Examples:
  skerry fit scan.ply -o scan.step -o scan.html
  skerry fit --help

Exit status:
  0  Done.
  1  Something failed: the coordinator, the disk or the job.
  2  The call or the input is wrong. Nothing was written.
  3  No member meets --tolerance. The closest was written.
)";

std::string HelpEntry(const std::string& term, const std::string& text) {
  std::string entry = "  " + term;
  if (entry.size() + 2 > kHelpColumn) {
    absl::StrAppend(&entry, "\n", std::string(kHelpColumn, ' '));
  } else {
    entry.resize(kHelpColumn, ' ');
  }
  return absl::StrCat(entry, Wrap(text, kHelpColumn), "\n");
}

std::string HelpEntry(const CLI::Option& option) {
  std::vector<std::string> names;
  for (const std::string& name : option.get_snames()) names.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) names.push_back("--" + name);
  std::string term = absl::StrJoin(names, ", ");
  if (option.get_items_expected_max() > 0) {
    absl::StrAppend(&term, term.empty() ? "" : " ", option.get_type_name());
  }
  const std::string& variable = option.get_envname();
  return HelpEntry(term,
                   option.get_description() + (variable.empty() ? "" : " [" + variable + "]"));
}

// Help in the GNU layout, wrapped, from which the man pages and the completions are made.
std::string FormatHelp(const CLI::App* app, const std::string& /*name*/, CLI::AppFormatMode) {
  const bool is_root = app->get_parent() == nullptr;
  std::string text = absl::StrCat("Usage: skerry ", is_root ? "COMMAND" : app->get_name());
  for (const CLI::Option* option : app->get_options()) {
    if (option->get_positional()) absl::StrAppend(&text, " ", option->get_type_name());
  }
  absl::StrAppend(&text, " [OPTION]...\n\n", Wrap(is_root ? kAbout : app->get_description(), 0),
                  is_root ? "\n\nCommands:\n" : "\n");
  for (const CLI::App* command : app->get_subcommands({})) {
    const std::string& description = command->get_description();
    text += HelpEntry(command->get_name(), description.substr(0, description.find('\n')));
  }
  std::vector<std::string> groups = app->get_groups();
  std::stable_partition(groups.begin(), groups.end(),
                        [](const std::string& group) { return group != "Options"; });
  for (const std::string& group : groups) {
    absl::StrAppend(&text, "\n", group, ":\n");
    for (const CLI::Option* option : app->get_options()) {
      if (option->get_group() == group) text += HelpEntry(*option);
    }
  }
  return absl::StrCat(text, "\n", is_root ? kEpilogue : app->get_footer());
}

CLI::Option* AddOption(CLI::App& app, const Option& option) {
  const auto parse = [option](const std::string& value) {
    if (const absl::Status status = option.parse(value); !status.ok()) {
      throw CLI::ValidationError(absl::StrCat(option.names.substr(option.names.rfind(',') + 1),
                                              " must be ", status.message(), ", not \"", value,
                                              "\"."));
    }
  };
  if (option.value.empty()) {
    return app.add_flag_callback(
        option.names, [parse] { parse(""); }, option.help);
  }
  const auto parse_all = [parse](const CLI::results_t& values) {
    std::for_each(values.begin(), values.end(), parse);
    return true;
  };
  CLI::Option* added = app.add_option(option.names, CLI::callback_t(parse_all), option.help);
  added->type_name(option.value);
  const bool positional = !option.names.starts_with('-');
  if (positional && option.repeatable) added->expected(-1)->allow_extra_args();
  // The last of a repeated option wins, so that a script can overrule its own defaults.
  added->multi_option_policy(option.repeatable ? CLI::MultiOptionPolicy::TakeAll
                                               : CLI::MultiOptionPolicy::TakeLast);
  return added->required(positional);
}

void AddCommand(CLI::App& root, Command& command) {
  const Help help = command.Describe();
  CLI::App& app = *root.add_subcommand(
      help.name, absl::StrCat(help.summary, help.details.empty() ? "" : "\n\n", help.details));
  app.footer(absl::StrCat("Examples:\n  ", absl::StrJoin(help.examples, "\n  "), "\n"));
  for (const OptionGroup& group : command.Options()) {
    for (const Option& option : group.options) {
      CLI::Option* added = AddOption(app, option)->group(group.title);
      if (option.from_environment) WithVariable(added);
    }
  }
  if (SecurityOptions* security = command.Security()) AddSecurityFlags(app, *security);
}

std::string Misuse(const CLI::App& root, const CLI::ParseError& error) {
  const std::vector<CLI::App*> chosen = root.get_subcommands();
  const std::vector<std::string> unknown = root.remaining(true);
  const std::string call = chosen.empty() ? "skerry" : "skerry " + chosen[0]->get_name();
  std::string cause = error.what();
  if (!unknown.empty()) {
    cause = absl::StrCat("`", call, "` does not know \"", unknown[0], "\"");
  }
  return absl::StrCat(cause, cause.ends_with('.') ? "" : ".", " See `", call, " --help`.");
}

}  // namespace

Exit RunCommandLine(const Commands& commands, int argc, char** argv) {
  CLI::App root("", "skerry");
  root.formatter_fn(FormatHelp);
  root.set_help_flag("-h,--help", "Show this help");
  root.set_version_flag("--version", "skerry " SKERRY_VERSION, "Show the version");
  for (const auto& command : commands) AddCommand(root, *command);
  root.require_subcommand(1);
  if (argc == 1) {
    std::cerr << root.help();
    return Exit::kWrongInput;
  }
  try {
    root.parse(argc, argv);
  } catch (const CLI::Success& request) {
    root.exit(request);
    return Exit::kDone;
  } catch (const CLI::ParseError& error) {
    return Report(absl::InvalidArgumentError(Misuse(root, error)));
  }
  const auto chosen = std::find_if(commands.begin(), commands.end(), [&](const auto& command) {
    return root.got_subcommand(command->Describe().name);
  });
  return (*chosen)->Run();
}

}  // namespace skerry::cli
