#include "proto/channel.h"

#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/client_interceptor.h>

#include <algorithm>
#include <mutex>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "core/base/status_macros.h"
#include "proto/log.h"

namespace skerry {
namespace {

namespace rpc = grpc::experimental;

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

class TokenInterceptorFactory : public rpc::ClientInterceptorFactoryInterface {
 public:
  explicit TokenInterceptorFactory(const std::string& token) : header_("Bearer " + token) {}

  rpc::Interceptor* CreateClientInterceptor(rpc::ClientRpcInfo* /*info*/) override {
    return new TokenInterceptor(header_);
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

grpc::ChannelArguments ClientArguments() {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  // Pings find a coordinator that has vanished without closing the connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return arguments;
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

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const std::string& address,
                                                           const SecurityOptions& security) {
  SKERRY_ASSIGN_OR_RETURN(const Address parsed, ParseAddress("--server", address));
  SKERRY_ASSIGN_OR_RETURN(const TlsFiles files, ReadTlsFiles(security));
  PrepareGrpc();
  std::vector<std::unique_ptr<rpc::ClientInterceptorFactoryInterface>> interceptors;
  if (!security.token_file.empty()) {
    SKERRY_ASSIGN_OR_RETURN(const std::string token, ReadToken(security.token_file));
    interceptors.push_back(std::make_unique<TokenInterceptorFactory>(token));
  }
  const bool tls =
      !files.ca.empty() || !files.cert.empty() || !(parsed.IsLoopback() || security.insecure);
  return rpc::CreateCustomChannelWithInterceptors(
      "dns:///" + address,
      tls ? grpc::SslCredentials({files.ca, files.key, files.cert})
          : grpc::InsecureChannelCredentials(),
      ClientArguments(), std::move(interceptors));
}

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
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
