// Who is calling, by the call's bearer token, and whether that role may make the call.
#pragma once

#include "absl/status/statusor.h"
#include "server/caller.h"
#include "server/store.h"
#include "server/tokens.h"

namespace grpc {
class ServerBuilder;
class ServerContextBase;
}  // namespace grpc

namespace skerry::server {

class Gate {  // Thread-safe.
 public:
  enum Audience { kClients, kWorkers, kEveryRole };  // An admin is a client too.

  // With no `tokens`, everybody is admitted, as an admin. Refusals are reported to `store`.
  Gate(const Store& store, TokenFile* tokens, Audience audience)
      : store_(store), tokens_(tokens), audience_(audience) {}

  // Fails with Unauthenticated or PermissionDenied, or Unavailable while the tokens cannot be read.
  absl::StatusOr<Caller> Admit(const grpc::ServerContextBase& context) const;

 private:
  absl::StatusOr<Caller> Identify(const grpc::ServerContextBase& context) const;

  const Store& store_;
  TokenFile* const tokens_;
  const Audience audience_;
};

// Puts `gate` before the reflection service, whose handler is gRPC's own.
void GuardReflection(grpc::ServerBuilder& builder, const Gate& gate);

}  // namespace skerry::server
