// How a command of `skerry` describes itself. Only command_line.cc knows the parsing library.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/console.h"
#include "proto/security.h"

namespace skerry::cli {

// Stores one value of an option. An error completes the sentence "--name must be ...".
using Parser = std::function<absl::Status(const std::string& value)>;

struct Option {
  std::string names;  // "-o,--output"; without dashes, a positional argument.
  std::string value;  // What the help shows for the value. Empty for a flag.
  std::string help;
  Parser parse;
  std::string otherwise = "none";  // The default, for the help. Empty if a value is required.
  bool repeatable = false;
  bool from_environment = false;  // --foo-bar may come from SKERRY_FOO_BAR.
  bool optional = false;          // For a positional argument.
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

struct Help {
  std::string name;
  std::string summary;  // One line, for the list of commands.
  std::string details;
  std::vector<std::string> examples;
  std::vector<std::string> statuses;  // What each exit status means, from 0.
};

class Command {
 public:
  virtual ~Command() = default;

  virtual Help Describe() const = 0;
  // The parsers write into this object.
  virtual std::vector<OptionGroup> Options() = 0;
  // Where the TLS and token options go, if the command can talk to a coordinator.
  virtual SecurityOptions* Security() { return nullptr; }
  virtual Exit Run() = 0;
};

using Commands = std::vector<std::unique_ptr<Command>>;

void AddFitCommands(Commands& commands);  // fit, fair
void AddInspectCommand(Commands& commands);
void AddResultCommands(Commands& commands);  // export, measure
void AddMethodsCommand(Commands& commands);
// These three add those that need a coordinator.
void AddListingCommands(Commands& commands);  // jobs, workers, usage
void AddJobCommands(Commands& commands);
void AddFetchCommand(Commands& commands);  // result

// Parses the arguments and runs the command that they name.
Exit RunCommandLine(const Commands& commands, int argc, char** argv);

}  // namespace skerry::cli
