// The coordinator as a whole: a store, the gRPC services over it, and the upkeep between calls.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "proto/security.h"
#include "server/events.h"
#include "server/policy.h"
#include "server/store/database.h"

namespace grpc {
class Channel;
}

namespace skerry {

// The defaults are those of embedded mode: no port, no token and no quota.
struct ServerOptions {
  std::string listen = {};         // HOST:PORT. Port 0 takes any that is free.
  std::string health_listen = {};  // HOST:PORT for gRPC health alone, without TLS.
  SecurityOptions security = {};
  server::Policy policy = {};
  server::EventSink events = {};
  // The database's. Health fails once the store has been silent for half of it.
  absl::Duration store_timeout = server::kDefaultStoreTimeout;
};

// Checks the addresses, and that one beyond loopback has TLS and tokens or is declared insecure.
absl::Status CheckExposure(const ServerOptions& options);
// Checks that too, and the files that the options name. Worth doing before a store is created.
absl::Status CheckServerOptions(const ServerOptions& options);

class Server {
 public:
  // With no `database`, the store is in memory. InvalidArgument means that an option is wrong. If
  // the database is away it starts all the same, and calls fail until that is back.
  static absl::StatusOr<std::unique_ptr<Server>> Start(
      const ServerOptions& options, std::unique_ptr<server::Database> database = nullptr);
  // Ends the open calls and stops.
  ~Server();

  std::shared_ptr<grpc::Channel> InProcessChannel();
  // The port of `listen`, as it was bound.
  int port() const;
  absl::StatusOr<server::Census> TakeCensus();

  // Not OK if waiting will not help, as when a database that was away turns out to be too new.
  absl::Status Failure() const;

 private:
  class Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace skerry
