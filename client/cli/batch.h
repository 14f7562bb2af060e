// Takes files through their jobs to their outputs.
#pragma once

#include <string>
#include <vector>

#include "client/cli/console.h"
#include "core/job/settings.h"
#include "proto/security.h"

namespace skerry::cli {

struct Batch {
  std::vector<std::string> files;
  std::vector<std::string> outputs;  // With {} for a file's stem.
  std::vector<std::string> columns;
  std::string group;  // The column that labels the points, if any.
  std::string units;  // Empty: not stated.
  Settings settings;
  double time_limit_seconds = 0;
  std::string server;
  SecurityOptions security;
  int threads = 1;
  bool detach = false;
  std::string name;  // Empty: several files on a coordinator get a new one.
  int priority = 0;
};

// Refuses a wrong call before it reads anything. After that, one file's failure does not stop the
// others. The first Ctrl-C ends the searches early; the second cancels them.
Exit RunBatch(const Batch& batch);

}  // namespace skerry::cli
