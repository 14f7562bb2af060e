#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "proto/security.h"

namespace grpc {
class Channel;
class Status;
}  // namespace grpc

namespace skerry {

inline constexpr char kDefaultAddress[] = "127.0.0.1:7611";

// Sets gRPC up for this process, once: its messages go to Log, and it stays up until the exit.
void PrepareGrpc();

// A channel to the coordinator at HOST:PORT; if the name has several addresses, to the first that
// answers. It puts the token on every call, connects when first used, and reconnects by itself.
//
// It uses TLS if a --tls option is given, or if the host is not loopback and `insecure` is off.
// Fails with InvalidArgument, naming the option.
absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const std::string& address,
                                                           const SecurityOptions& security);

absl::Status FromGrpc(const grpc::Status& status);
grpc::Status ToGrpc(const absl::Status& status);

// Whether a call failed only because the coordinator or its store was away, so that the same call
// may succeed later.
bool IsTransient(const absl::Status& status);

}  // namespace skerry
