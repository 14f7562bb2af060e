#include "proto/channel.h"

#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/client_interceptor.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <mutex>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "core/base/status_macros.h"
#include "proto/log.h"

namespace skerry {
namespace {

namespace rpc = grpc::experimental;

constexpr int kCallPingTimeoutMs = 10'000;

// gRPC's own call credentials refuse a channel without TLS, which loopback may be.
class TokenInterceptor : public rpc::Interceptor {
 public:
  explicit TokenInterceptor(std::string header) : header_(std::move(header)) {}

  void Intercept(rpc::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(rpc::InterceptionHookPoints::PRE_SEND_INITIAL_METADATA)) {
      batch->GetSendInitialMetadata()->emplace("authorization", header_);
    }
    batch->Proceed();
  }

 private:
  const std::string header_;
};

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  SKERRY_ASSIGN_OR_RETURN(std::string token, ReadOptionFile("--token-file", path));
  absl::StripAsciiWhitespace(&token);
  if (token.empty() || token.size() > 1024 || !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        absl::StrCat("--token-file: ", path,
                     " must hold just the one line that `skerry-server token` printed."));
  }
  return token;
}

// Reads the file again at most once a second, so that a token can be replaced under a running
// program. While the file is missing or half written, the last token stands.
class TokenInterceptorFactory : public rpc::ClientInterceptorFactoryInterface {
 public:
  TokenInterceptorFactory(std::string path, std::string token)
      : path_(std::move(path)), token_(std::move(token)) {}

  rpc::Interceptor* CreateClientInterceptor(rpc::ClientRpcInfo* /*info*/) override {
    const std::lock_guard lock(mutex_);
    if (const auto now = std::chrono::steady_clock::now(); now >= next_read_) {
      next_read_ = now + std::chrono::seconds(1);
      std::error_code ignored;  // A pipe can be read only once.
      if (std::filesystem::is_regular_file(path_, ignored)) {
        token_ = ReadToken(path_).value_or(token_);
      }
    }
    return new TokenInterceptor("Bearer " + token_);
  }

 private:
  const std::string path_;
  std::mutex mutex_;  // Guards all below.
  std::string token_;
  std::chrono::steady_clock::time_point next_read_;
};

grpc::ChannelArguments ClientArguments(int ping_timeout_ms) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  // Pings find a coordinator that has vanished without closing the connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, ping_timeout_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return arguments;
}

// A proxy whose coordinator has gone resets the stream, or answers with an HTTP error. gRPC has no
// code of its own for either.
bool IsBrokenStream(const grpc::Status& status) {
  if (status.error_code() != grpc::INTERNAL && status.error_code() != grpc::UNKNOWN) return false;
  return std::ranges::any_of(
      std::array{"RST_STREAM", "Stream removed", "header with status: 5"},
      [&](const char* sign) { return absl::StrContains(status.error_message(), sign); });
}

void LogFromGrpc(gpr_log_func_args* entry) {
  Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? LogLevel::kWarning : LogLevel::kDebug, "grpc",
      {{"detail", entry->message}});
}

}  // namespace

void PrepareGrpc() {
  static std::once_flag once;
  std::call_once(once, [] {
    // Debian builds Abseil with this on, and it then walks a graph for each of gRPC's locks.
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    gpr_set_log_function(LogFromGrpc);
    grpc_init();
  });
}

absl::StatusOr<Channels> OpenChannels(const std::string& address, const SecurityOptions& security) {
  SKERRY_ASSIGN_OR_RETURN(const Address parsed, ParseAddress("--server", address));
  SKERRY_ASSIGN_OR_RETURN(const TlsFiles files, ReadTlsFiles(security));
  std::string token;
  if (!security.token_file.empty()) {
    SKERRY_ASSIGN_OR_RETURN(token, ReadToken(security.token_file));
  }
  PrepareGrpc();
  const bool tls =
      !files.ca.empty() || !files.cert.empty() || !(parsed.IsLoopback() || security.insecure);
  const auto open = [&](int ping_timeout_ms) {
    std::vector<std::unique_ptr<rpc::ClientInterceptorFactoryInterface>> interceptors;
    if (!token.empty()) {
      interceptors.push_back(std::make_unique<TokenInterceptorFactory>(security.token_file, token));
    }
    return rpc::CreateCustomChannelWithInterceptors(
        "dns:///" + address,
        tls ? grpc::SslCredentials({files.ca, files.key, files.cert})
            : grpc::InsecureChannelCredentials(),
        ClientArguments(ping_timeout_ms), std::move(interceptors));
  };
  return Channels(open(kCallPingTimeoutMs), open(kTransferPingTimeoutMs));
}

absl::Status FromGrpc(const grpc::Status& status) {
  // nginx refuses a long request with HTTP 413, which gRPC often loses to the reset that follows.
  if (absl::EndsWith(status.error_message(), "header with status: 413") ||
      absl::EndsWith(status.error_message(), "RST_STREAM with error code 0")) {
    return absl::UnavailableError(
        "a proxy cut the request short; if it is nginx, set client_max_body_size 0");
  }
  if (IsBrokenStream(status)) return absl::UnavailableError(status.error_message());
  if (status.error_code() == grpc::UNIMPLEMENTED && status.error_message().empty()) {
    return absl::UnimplementedError(
        "The server does not know this call. Check that --server names the coordinator's --listen "
        "port and not its --health-listen port, and that the coordinator is not older than this "
        "program.");
  }
  const auto code = static_cast<absl::StatusCode>(status.error_code());
  if (status.ok() || !status.error_message().empty()) return {code, status.error_message()};
  return {code, absl::StrCat("The call failed with ", absl::StatusCodeToString(code), ".")};
}

grpc::Status ToGrpc(const absl::Status& status) {
  // The message travels in a header, and gRPC drops a call whose headers pass 8 KiB.
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message().substr(0, 2000))};
}

bool IsTransient(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         absl::IsCancelled(status);
}

}  // namespace skerry
