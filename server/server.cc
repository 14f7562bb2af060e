#include "server/server.h"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <thread>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "server/gate.h"
#include "server/services.h"
#include "server/store/schema.h"
#include "server/store/sqlite.h"
#include "server/upkeep.h"

namespace skerry {
namespace {

constexpr int kSweepsPerRemoval = 20;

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
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
  // With gRPC's default of two, most calls would start a thread and end one.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 1024);
}

absl::Status CannotListen(const char* option, const std::string& address) {
  return absl::FailedPreconditionError(absl::StrCat(
      "Cannot listen on ", address, ". Check that no other program has the port, that ", option,
      " names this host, and that any --tls-key belongs to its --tls-cert."));
}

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
      : store_(std::move(database), options.policy, options.events) {}

  ~Parts() {
    store_.signals().Close();
    if (upkeep_.joinable()) upkeep_.join();
    const auto deadline = std::chrono::system_clock::now() + std::chrono::seconds(1);
    for (grpc::Server* listener : Listeners()) listener->Shutdown(deadline);
  }

  absl::Status Start(const ServerOptions& options) {
    if (!options.security.token_file.empty()) {
      SKERRY_ASSIGN_OR_RETURN(tokens_, server::TokenFile::Open(options.security.token_file));
    }
    services_ = server::MakeServices(store_, tokens_.get());
    grpc::EnableDefaultHealthCheckService(!options.listen.empty());
    SKERRY_RETURN_IF_ERROR(ListenForCalls(options));
    if (!options.health_listen.empty()) {
      SKERRY_RETURN_IF_ERROR(ListenForProbes(options.health_listen));
    }
    PublishHealth(true);
    upkeep_ = std::thread([this] { KeepUp(); });
    return absl::OkStatus();
  }

  server::Store& store() { return store_; }
  grpc::Server& calls() { return *calls_; }
  int port() const { return port_; }

 private:
  void Configure(grpc::ServerBuilder& builder) const {
    ConfigureTransport(builder);
    if (tokens_)
      GuardReflection(builder, server::Gate(store_, tokens_.get(), server::Gate::kEveryRole));
  }

  absl::Status ListenForCalls(const ServerOptions& options) {
    grpc::ServerBuilder builder;
    Configure(builder);
    for (const auto& service : services_) builder.RegisterService(service.get());
    if (!options.listen.empty()) {
      SKERRY_ASSIGN_OR_RETURN(const auto credentials, CredentialsFor(options.security));
      builder.AddListeningPort(options.listen, credentials, &port_);
    }
    calls_ = builder.BuildAndStart();
    return calls_ ? absl::OkStatus() : CannotListen("--listen", options.listen);
  }

  absl::Status ListenForProbes(const std::string& address) {
    grpc::ServerBuilder builder;
    Configure(builder);
    builder.AddListeningPort(address, grpc::InsecureServerCredentials());
    probes_ = builder.BuildAndStart();
    return probes_ ? absl::OkStatus() : CannotListen("--health-listen", address);
  }

  std::vector<grpc::Server*> Listeners() const {
    std::vector<grpc::Server*> listeners = {calls_.get(), probes_.get()};
    std::erase(listeners, nullptr);
    return listeners;
  }

  void PublishHealth(bool store_works) {
    for (grpc::Server* listener : Listeners()) {
      grpc::HealthCheckServiceInterface* health = listener->GetHealthCheckService();
      if (health == nullptr) continue;
      for (const char* service : {"", "skerry.v1.JobService", "skerry.v1.TaskService"}) {
        health->SetServingStatus(service, store_works);
      }
      health->SetServingStatus("liveness", true);
    }
  }

  void KeepUp() {
    const absl::Duration interval = std::min(absl::Milliseconds(250), store_.policy().lease / 8);
    server::Signals::Listener closing(store_.signals(), "");
    bool worked = true;
    for (int64_t turn = 1; closing.Wait(interval) != server::Signals::kClosed; ++turn) {
      absl::Status status = server::Sweep(store_);
      if (status.ok() && turn % kSweepsPerRemoval == 0) status = server::RemoveOldData(store_);
      store_.signals().Send(server::kWorkTopic);  // In case a signal was lost, or of no use.
      if (std::exchange(worked, status.ok()) == status.ok()) continue;
      PublishHealth(status.ok());
      store_.Report({.kind = worked ? server::Event::kStoreRecovered : server::Event::kStoreFailed,
                     .error = std::string(status.message())});
    }
  }

  server::Store store_;
  std::unique_ptr<server::TokenFile> tokens_;
  std::vector<std::unique_ptr<grpc::Service>> services_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> calls_;
  std::unique_ptr<grpc::Server> probes_;
  std::thread upkeep_;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options,
                                                      std::unique_ptr<server::Database> database) {
  SKERRY_RETURN_IF_ERROR(CheckExposure(options));
  PrepareGrpc();
  if (!database) {
    SKERRY_ASSIGN_OR_RETURN(database, server::OpenSqlite(""));
  }
  SKERRY_RETURN_IF_ERROR(server::Migrate(*database));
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

absl::StatusOr<server::Census> Server::TakeCensus() { return server::TakeCensus(parts_->store()); }

}  // namespace skerry
