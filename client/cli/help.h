// The text of --help, in the GNU layout. The man pages and the completions are made from it.
#pragma once

#include <string>
#include <vector>

#include "client/cli/command.h"

namespace skerry::cli {

// An option or a positional argument.
struct HelpEntry {
  std::string group;  // "Arguments" for the positional ones.
  std::string term;   // "-o, --output OUT"
  std::string text;
  std::string otherwise = {};  // The default, if it has one.
  std::string variable = {};   // In the environment, if it has one.
};

// The exit statuses of a command that delivers a job's result, for Help.
std::vector<std::string> JobStatuses();

std::string ProgramHelp(const Commands& commands);

// Those of a group must be neighbours in `entries`.
std::string CommandHelp(const Help& help, const std::vector<HelpEntry>& entries);

}  // namespace skerry::cli
