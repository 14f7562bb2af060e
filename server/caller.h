#pragma once

#include <string>

namespace skerry::server {

// Who makes a call to the job service.
struct Caller {
  std::string name = {};  // Owns what the call stores.
  bool admin = false;
};

}  // namespace skerry::server
