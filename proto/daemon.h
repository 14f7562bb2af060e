// What the main functions of skerry-server and skerry-worker share. Only a header, as flags.h is.
#pragma once

#include <csignal>
#include <cstdio>
#include <optional>
#include <string>

#include "absl/time/time.h"
#include "proto/flags.h"

namespace skerry {

// `level` is for StartLogging.
inline CLI::Option* AddLogLevelFlag(CLI::App& app, std::string& level) {
  return WithVariable(app.add_option("--log-level", level, "debug, info, warning or error"))
      ->type_name("LEVEL")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}).description(""))
      ->capture_default_str();
}

// Parses a daemon's command line. Returns its exit status if there is nothing more to do.
inline std::optional<int> ParseFlags(CLI::App& app, int argc, char** argv) {
  app.set_version_flag("--version", app.get_name() + " " SKERRY_VERSION);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return std::nullopt;
}

// Prints the error, if any, and returns the exit status for it.
inline int ExitStatus(const CLI::App& app, const absl::Status& status) {
  if (status.ok()) return 0;
  std::fprintf(stderr, "%s: %s\n", app.get_name().c_str(), std::string(status.message()).c_str());
  return absl::IsInvalidArgument(status) ? 2 : 1;
}

// Holds back SIGTERM and SIGINT, so that they can be waited for. Make it before any thread.
class StopSignal {
 public:
  StopSignal() {
    // A closed pipe or a file that may not grow is an error to report, not a reason to die.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGTERM);
    sigaddset(&signals_, SIGINT);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  }

  bool ArrivesWithin(absl::Duration timeout) const {
    const timespec wait = absl::ToTimespec(timeout);
    return sigtimedwait(&signals_, nullptr, &wait) > 0;
  }

 private:
  sigset_t signals_;
};

}  // namespace skerry
