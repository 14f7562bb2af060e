#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>
#include <span>
#include <string>
#include <string_view>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/help.h"
#include "proto/flags.h"

namespace skerry::cli {
namespace {

using Arguments = std::span<char* const>;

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
  if (option.repeatable) added->take_all();
  if (option.names.starts_with('-')) return added->default_str(option.otherwise);
  if (option.repeatable) added->expected(-1)->allow_extra_args();
  return added->required(!option.optional);
}

void AddOptions(CLI::App& app, Command& command) {
  // The last of a repeated option wins, so that a script can overrule its own defaults.
  app.option_defaults()->take_last();
  for (const OptionGroup& group : command.Options()) {
    for (const Option& option : group.options) {
      CLI::Option* added = AddOption(app, option);
      added->group(added->get_positional() ? "Arguments" : group.title);
      if (option.from_environment) WithVariable(added);
    }
  }
  if (SecurityOptions* security = command.Security()) {
    const size_t own = app.get_options().size();
    AddSecurityFlags(app, *security);
    const std::vector<CLI::Option*> all = app.get_options();
    for (CLI::Option* added : std::span(all).subspan(own)) added->default_str("none");
  }
}

std::vector<HelpEntry> DescribeOptions(const CLI::App& app) {
  std::vector<HelpEntry> entries;
  for (const CLI::Option* option : app.get_options()) {
    std::vector<std::string> names;
    for (const std::string& name : option->get_snames()) names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    HelpEntry entry{option->get_group(), absl::StrJoin(names, ", "), option->get_description()};
    if (option->get_items_expected_max() > 0) {
      absl::StrAppend(&entry.term, names.empty() ? "" : " ", option->get_type_name());
      entry.otherwise = option->get_default_str();
    }
    entry.variable = option->get_envname();
    entries.push_back(std::move(entry));
  }
  return entries;
}

// If `cause` is about an option whose value came from the environment, a sentence that says so.
std::string BlameVariable(const CLI::App& app, Arguments arguments, const std::string& cause) {
  for (const CLI::Option* option : app.get_options()) {
    const std::string name = option->get_name();
    const auto gives_it = [&name](const char* argument) {
      return absl::StartsWith(argument, name);
    };
    if (!option->get_envname().empty() && option->count() > 0 && absl::StrContains(cause, name) &&
        std::ranges::none_of(arguments, gives_it)) {
      return absl::StrCat(" The value comes from ", option->get_envname(), ".");
    }
  }
  return "";
}

Exit Misuse(const CLI::App& app, Arguments arguments, const CLI::ParseError& error) {
  const std::vector<std::string> unknown = app.remaining();
  std::string cause = error.what();
  if (!unknown.empty()) {
    cause = absl::StrCat("`", app.get_name(), "` does not ",
                         unknown[0].starts_with('-') ? "know" : "take the further argument", " \"",
                         unknown[0], "\"");
  } else if (error.get_name() == "ArgumentMismatch" && cause.ends_with(" missing")) {
    cause = cause.substr(0, cause.find(':')) + " needs a value";
  }
  return Report(absl::InvalidArgumentError(absl::StrCat(cause, cause.ends_with('.') ? "" : ".",
                                                        BlameVariable(app, arguments, cause),
                                                        " See `", app.get_name(), " --help`.")));
}

// The first of the arguments is the command's name.
Exit RunCommand(Command& command, Arguments arguments) {
  const Help help = command.Describe();
  CLI::App app("", "skerry " + help.name);
  app.set_help_flag();
  AddOptions(app, command);
  app.set_help_flag("-h,--help", "Show this help")->group("Help");
  try {
    app.parse(static_cast<int>(arguments.size()), arguments.data());
  } catch (const CLI::CallForHelp&) {
    return Report(Print(CommandHelp(help, DescribeOptions(app))));
  } catch (const CLI::ParseError& error) {
    return Misuse(app, arguments, error);
  }
  return command.Run();
}

}  // namespace

Exit RunCommandLine(const Commands& commands, int argc, char** argv) {
  if (argc < 2) {
    std::cerr << ProgramHelp(commands);
    return Exit::kWrongInput;
  }
  const std::string first = argv[1];
  if (first == "-h" || first == "--help") return Report(Print(ProgramHelp(commands)));
  if (first == "--version") return Report(Print("skerry " SKERRY_VERSION "\n"));
  for (const auto& command : commands) {
    if (command->Describe().name == first) return RunCommand(*command, {argv + 1, argv + argc});
  }
  return Report(absl::InvalidArgumentError(
      absl::StrCat("\"", first, "\" is not a command. The command comes first, as in `skerry fit ",
                   "scan.ply`. See `skerry --help`.")));
}

}  // namespace skerry::cli
