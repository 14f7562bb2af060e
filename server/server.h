// The coordinator as a whole: a store, the gRPC services over it, and the upkeep between calls.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "proto/security.h"
#include "server/policy.h"

namespace grpc {
class Channel;
}

namespace skerry {

// The defaults are those of embedded mode: no port, no file and no quota.
struct ServerOptions {
  std::string listen;         // HOST:PORT. Port 0 takes any that is free.
  std::string health_listen;  // HOST:PORT for gRPC health alone, without TLS.
  std::string store;          // An SQLite file or a postgresql:// URI. Empty: in memory.
  SecurityOptions security;
  server::Policy policy;
};

namespace server {
class Observer;
}

class Server {
 public:
  // InvalidArgument means that an option is wrong. `observer`, if any, must outlive the server.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options,
                                                       server::Observer* observer = nullptr);
  // Ends the open calls and stops.
  ~Server();

  std::shared_ptr<grpc::Channel> InProcessChannel();

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace skerry
