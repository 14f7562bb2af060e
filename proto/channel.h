#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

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

// A ping waits behind all the data that is under way, which flow control holds to about 5 MB. In
// this time that much passes at 30 kB/s.
inline constexpr int kTransferPingTimeoutMs = 180'000;

// Two connections to one coordinator. `calls` notices within seconds that it has vanished.
// `transfers` takes minutes, so that a large message survives a slow link, and holds up no call.
struct Channels {
  // NOLINTNEXTLINE(google-explicit-constructor): in process, one channel serves as both.
  Channels(std::shared_ptr<grpc::Channel> both) : calls(both), transfers(std::move(both)) {}
  Channels(std::shared_ptr<grpc::Channel> calls, std::shared_ptr<grpc::Channel> transfers)
      : calls(std::move(calls)), transfers(std::move(transfers)) {}

  // For a call that moves this much. What passes in 2 seconds at 30 kB/s is no transfer.
  const std::shared_ptr<grpc::Channel>& For(int64_t bytes) const {
    return bytes > (64 << 10) ? transfers : calls;
  }

  std::shared_ptr<grpc::Channel> calls;
  std::shared_ptr<grpc::Channel> transfers;
};

// Channels to the coordinator at HOST:PORT; if the name has several addresses, to the first that
// answers. Each puts the token on every call, connects when first used, and reconnects by itself.
//
// It uses TLS if a --tls option is given, or if the host is not loopback and `insecure` is off.
// Fails with InvalidArgument, naming the option.
absl::StatusOr<Channels> OpenChannels(const std::string& address, const SecurityOptions& security);

// A stream that a proxy broke becomes Unavailable, and no error is left without a message.
absl::Status FromGrpc(const grpc::Status& status);
grpc::Status ToGrpc(const absl::Status& status);

// Whether a call failed only because the coordinator or its store was away, so that the same call
// may succeed later.
bool IsTransient(const absl::Status& status);

}  // namespace skerry
