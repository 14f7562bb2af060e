#include "server/server.h"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <mutex>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/digest.h"
#include "server/gate.h"
#include "server/port.h"
#include "server/services.h"
#include "server/store/sqlite.h"
#include "server/upkeep.h"

namespace skerry {
namespace {

constexpr int kSweepsPerRemoval = 20;

// Descriptors that connections to each port leave free: for the store, the token file and the
// metrics, and on the first port also for probes.
constexpr int kSpareForCalls = 64;
constexpr int kSpareForProbes = 32;

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> CredentialsFor(
    const SecurityOptions& security) {
  SKERRY_ASSIGN_OR_RETURN(const TlsFiles files, ReadTlsFiles(security));
  if (files.cert.empty()) {
    if (files.ca.empty()) return grpc::InsecureServerCredentials();
    return absl::InvalidArgumentError("--tls-ca needs --tls-cert and --tls-key. Give all three.");
  }
  grpc::SslServerCredentialsOptions tls(
      files.ca.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                       : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = files.ca;
  tls.pem_key_cert_pairs.push_back({files.key, files.cert});
  return grpc::SslServerCredentials(tls);
}

void ConfigureTransport(grpc::ServerBuilder& builder) {
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kTransferPingTimeoutMs);
  // Until then, a connection that says nothing holds a descriptor.
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 20'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
  // With gRPC's default of two, most calls would start a thread and end one.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 1024);
}

// gRPC says whether it can use a certificate and a key only when it opens a port of its own.
absl::Status TryCredentials(const std::shared_ptr<grpc::ServerCredentials>& credentials) {
  grpc::ServerBuilder builder;
  builder.AddListeningPort("unix-abstract:skerry-" + RandomHex(16), credentials);
  if (builder.BuildAndStart()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "Cannot listen with TLS. Check that --tls-key belongs to --tls-cert.");
}

// Reports when a condition for serving stops holding, and when it holds again.
struct Condition {
  server::Event::Kind lost;
  server::Event::Kind regained;
  bool held = true;

  bool Update(const server::Store& store, const absl::Status& status) {
    if (std::exchange(held, status.ok()) != status.ok()) {
      store.Report({.kind = held ? regained : lost, .error = std::string(status.message())});
    }
    return held;
  }
};

}  // namespace

absl::Status CheckExposure(const ServerOptions& options) {
  if (!options.health_listen.empty()) {
    SKERRY_RETURN_IF_ERROR(ParseAddress("--health-listen", options.health_listen).status());
  }
  if (options.listen.empty()) return absl::OkStatus();
  SKERRY_ASSIGN_OR_RETURN(const Address address, ParseAddress("--listen", options.listen));
  const SecurityOptions& security = options.security;
  if (address.IsLoopback() || security.insecure ||
      (!security.tls_cert.empty() && !security.token_file.empty())) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("--listen ", options.listen,
                   " is open to other hosts, so it needs TLS (--tls-cert and --tls-key) and tokens "
                   "(--token-file). On a network that you trust, pass --insecure instead."));
}

absl::Status CheckServerOptions(const ServerOptions& options) {
  SKERRY_RETURN_IF_ERROR(CheckExposure(options));
  SKERRY_RETURN_IF_ERROR(CredentialsFor(options.security).status());
  const std::string& tokens = options.security.token_file;
  return tokens.empty() ? absl::OkStatus() : server::TokenFile::Open(tokens).status();
}

class Server::Parts {
 public:
  Parts(const ServerOptions& options, std::unique_ptr<server::Database> database)
      : store_(std::move(database), options.policy, options.events),
        longest_sweep_(absl::ToChronoMicroseconds(options.store_timeout / 2)) {}

  ~Parts() {
    store_.signals().Close();
    if (watchdog_.joinable()) watchdog_.join();
    if (upkeep_.joinable()) upkeep_.join();
    const auto deadline = std::chrono::system_clock::now() + std::chrono::seconds(1);
    for (Listener* listener : {&calls_, &probes_}) {
      listener->port.reset();
      if (listener->server) listener->server->Shutdown(deadline);
    }
  }

  absl::Status Start(const ServerOptions& options) {
    if (!options.security.token_file.empty()) {
      SKERRY_ASSIGN_OR_RETURN(tokens_, server::TokenFile::Open(options.security.token_file));
    }
    services_ = server::MakeServices(store_, tokens_.get());
    grpc::EnableDefaultHealthCheckService(!(options.listen + options.health_listen).empty());
    // Probes are answered first: the store may be away, or take long to migrate.
    if (!options.health_listen.empty()) {
      grpc::ServerBuilder builder;
      SKERRY_ASSIGN_OR_RETURN(
          probes_.port,
          server::Port::Open("--health-listen", options.health_listen, kSpareForProbes));
      SKERRY_RETURN_IF_ERROR(Launch(probes_, builder, grpc::InsecureServerCredentials()));
    }
    Record(store_.Migrate());
    SKERRY_RETURN_IF_ERROR(Failure());
    SKERRY_RETURN_IF_ERROR(ListenForCalls(options));
    upkeep_ = std::thread([this] { KeepUp(); });
    if (calls_.port) watchdog_ = std::thread([this] { WatchHealth(); });
    return absl::OkStatus();
  }

  absl::Status Failure() {
    const std::lock_guard lock(mutex_);
    return absl::IsUnavailable(last_upkeep_) ? absl::OkStatus() : last_upkeep_;
  }

  absl::StatusOr<server::Census> TakeCensus() {
    if (IsStalled()) return Stalled();
    return server::TakeCensus(store_);
  }

  grpc::Server& calls() { return *calls_.server; }
  int port() const { return calls_.port ? calls_.port->number() : 0; }

 private:
  struct Listener {
    std::unique_ptr<grpc::Server> server;
    std::unique_ptr<server::Port> port;  // None in embedded mode.
  };

  static absl::Status Stalled() {
    return absl::UnavailableError("The coordinator's store does not answer.");
  }

  absl::Status Launch(Listener& listener, grpc::ServerBuilder& builder,
                      const std::shared_ptr<grpc::ServerCredentials>& credentials) {
    ConfigureTransport(builder);
    if (tokens_) {
      GuardReflection(builder, server::Gate(store_, tokens_.get(), server::Gate::kEveryRole));
    }
    std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor;
    if (listener.port) {
      acceptor = builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, credentials);
    }
    listener.server = builder.BuildAndStart();
    if (!listener.server) return absl::InternalError("gRPC did not start.");
    if (!listener.port) return absl::OkStatus();
    PublishHealth(&listener == &calls_ && StoreStatus().ok());
    listener.port->Serve(std::move(acceptor));
    return absl::OkStatus();
  }

  absl::Status ListenForCalls(const ServerOptions& options) {
    grpc::ServerBuilder builder;
    for (const auto& service : services_) builder.RegisterService(service.get());
    SKERRY_ASSIGN_OR_RETURN(const auto credentials, CredentialsFor(options.security));
    if (!options.listen.empty()) {
      if (!options.security.tls_cert.empty()) SKERRY_RETURN_IF_ERROR(TryCredentials(credentials));
      SKERRY_ASSIGN_OR_RETURN(calls_.port,
                              server::Port::Open("--listen", options.listen, kSpareForCalls));
    }
    return Launch(calls_, builder, credentials);
  }

  void PublishHealth(bool serving) {
    for (const Listener* listener : {&calls_, &probes_}) {
      if (!listener->server) continue;
      grpc::HealthCheckServiceInterface* health = listener->server->GetHealthCheckService();
      for (const char* service : {"", "skerry.v1.JobService", "skerry.v1.TaskService"}) {
        health->SetServingStatus(service, serving);
      }
      health->SetServingStatus("liveness", true);
    }
  }

  absl::Duration Interval() const {
    return std::min(absl::Milliseconds(250), store_.policy().lease / 8);
  }

  absl::Status CheckTokens() { return tokens_ ? tokens_->Check() : absl::OkStatus(); }

  void KeepUp() {
    server::Signals::Listener closing(store_.signals(), "");
    for (int64_t turn = 0; closing.Wait(Interval()) != server::Signals::kClosed; ++turn) {
      // No worker can be heard meanwhile. The gap between sweeps then counts as an outage.
      if (!CheckTokens().ok()) continue;
      {
        const std::lock_guard lock(mutex_);
        sweep_start_ = std::chrono::steady_clock::now();
      }
      absl::Status status = store_.Migrate();
      if (status.ok()) status = server::Sweep(store_);
      Record(status);
      if (turn % kSweepsPerRemoval == 1) {  // Also on a full disk. The store notes any failure.
        server::RemoveOldData(store_).IgnoreError();
        server::ReadOldResults(store_).IgnoreError();
      }
      store_.signals().Send(server::kWorkTopic);  // In case a signal was lost, or of no use.
    }
  }

  void Record(const absl::Status& upkeep) {
    const std::lock_guard lock(mutex_);
    last_upkeep_ = upkeep;
    sweep_start_.reset();
  }

  bool IsStalled() {
    const std::lock_guard lock(mutex_);
    return sweep_start_ && std::chrono::steady_clock::now() - *sweep_start_ > longest_sweep_;
  }

  absl::Status StoreStatus() {
    absl::Status status = IsStalled() ? Stalled() : store_.Trouble();
    const std::lock_guard lock(mutex_);
    return last_upkeep_.ok() ? status : last_upkeep_;
  }

  // Never waits for the store, so it goes on when that hangs.
  void WatchHealth() {
    using server::Event;
    Condition store{Event::kStoreFailed, Event::kStoreRecovered};
    Condition tokens{Event::kTokensUnreadable, Event::kTokensReadable};
    Condition connections{Event::kConnectionsExhausted, Event::kConnectionsAvailable};
    const absl::Status full = absl::UnavailableError(
        "New connections are turned away, since the process is near its limit on open files.");
    server::Signals::Listener closing(store_.signals(), "");
    do {
      bool serving = store.Update(store_, StoreStatus());
      serving &= tokens.Update(store_, CheckTokens());
      serving &= connections.Update(store_, calls_.port->IsFull() ? full : absl::OkStatus());
      PublishHealth(serving);
    } while (closing.Wait(Interval()) != server::Signals::kClosed);
  }

  server::Store store_;
  const std::chrono::microseconds longest_sweep_;
  std::unique_ptr<server::TokenFile> tokens_;
  std::vector<std::unique_ptr<grpc::Service>> services_;
  Listener calls_;
  Listener probes_;
  std::mutex mutex_;  // Guards the next two.
  absl::Status last_upkeep_;
  std::optional<std::chrono::steady_clock::time_point> sweep_start_;  // Of one that is under way.
  std::thread upkeep_;
  std::thread watchdog_;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options,
                                                      std::unique_ptr<server::Database> database) {
  SKERRY_RETURN_IF_ERROR(CheckExposure(options));
  PrepareGrpc();
  if (!database) {
    SKERRY_ASSIGN_OR_RETURN(database, server::OpenSqlite(""));
  }
  auto parts = std::make_unique<Parts>(options, std::move(database));
  SKERRY_RETURN_IF_ERROR(parts->Start(options));
  return std::unique_ptr<Server>(new Server(std::move(parts)));
}

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Server::~Server() = default;

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  return parts_->calls().InProcessChannel(grpc::ChannelArguments());
}

int Server::port() const { return parts_->port(); }

absl::StatusOr<server::Census> Server::TakeCensus() { return parts_->TakeCensus(); }

absl::Status Server::Failure() const { return parts_->Failure(); }

}  // namespace skerry
