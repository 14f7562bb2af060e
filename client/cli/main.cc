#include <csignal>
#include <new>

#include "client/cli/command.h"

int main(int argc, char** argv) {
  namespace cli = skerry::cli;
  // A closed pipe or a file size limit must not end the program before it has saved the fit.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  cli::Commands commands;
  cli::AddFitCommands(commands);
  cli::AddInspectCommand(commands);
  cli::AddResultCommands(commands);
  cli::AddMethodsCommand(commands);
  cli::AddListingCommands(commands);
  cli::AddJobCommands(commands);
  cli::AddFetchCommand(commands);
  try {
    return static_cast<int>(cli::RunCommandLine(commands, argc, argv));
  } catch (const std::bad_alloc&) {
    cli::Notice("Out of memory. Thin the cloud, or use a machine with more.");
    return static_cast<int>(cli::Exit::kFailed);
  }
}
