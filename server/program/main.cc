// skerry-server: the coordinator, and the commands that go with running one.

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <thread>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/daemon.h"
#include "proto/log.h"
#include "server/port.h"
#include "server/program/health.h"
#include "server/program/monitor.h"
#include "server/server.h"
#include "server/store/disk.h"
#include "server/store/postgres.h"
#include "server/store/sqlite.h"
#include "server/tokens.h"

namespace skerry::server {
namespace {

constexpr char kServerFooter[] = R"(Environment:
  An option that is not given is read from the variable shown beside it.
  PostgreSQL's password comes from PGPASSFILE or PGPASSWORD, or within SKERRY_STORE.

It logs JSON lines to standard error, and stops on SIGTERM or Ctrl-C; jobs go on
at the next start. The exit status is then 0, 2 for a wrong option, and 1 for any
other failure. `skerry-server token --help` and `health --help` say more.

Examples:
  skerry-server --store jobs.db
  skerry-server --store jobs.db --metrics-listen 127.0.0.1:9611 --retention-days 7
  skerry-server token --role client --name ada --token-file tokens > ada.token
  skerry-server --listen 0.0.0.0:7611 --store postgresql://skerry@db/skerry \
      --tls-cert server.pem --tls-key server.key --token-file tokens)";

constexpr char kTokenFooter[] =
    R"(The token is printed only this once. A running coordinator admits it at once, and
refuses it once its line is deleted from the file.

Examples:
  umask 077
  skerry-server token --role client --name ada --token-file tokens > ada.token
  skerry-server token --role worker --name pool --token-file tokens > worker.token)";

constexpr char kHealthFooter[] =
    R"(The exit status is 1 if nothing answers within 5 seconds, or the coordinator cannot
serve. It needs no token, and reads no option from the environment.

Examples:
  skerry-server health
  skerry-server health --server fit.example.org:7611 --tls-ca server.pem)";

struct ServeFlags {
  ServerOptions server = {
      .listen = kDefaultAddress,
      .policy = {.max_stored_bytes = int64_t{64} << 30, .max_queued_jobs = 10'000}};
  std::string store = "skerry.db";
  std::string metrics_listen;
  std::string log_level = "info";
  double lease_seconds = 10;
  double store_timeout_seconds = absl::ToDoubleSeconds(kDefaultStoreTimeout);
  double retention_days = 30;
};

void AddServeFlags(CLI::App& app, ServeFlags& flags) {
  const auto add = [&app](const char* name, auto& value, const char* type, const char* help) {
    return WithVariable(app.add_option(name, value, help))->type_name(type)->capture_default_str();
  };
  add("--listen", flags.server.listen, "HOST:PORT", "Where clients and workers connect");
  add("--store", flags.store, "PATH|URI", "An SQLite file, or postgresql://USER@HOST/DATABASE");
  add("--store-timeout-seconds", flags.store_timeout_seconds, "S",
      "How long a call waits for a silent store, 1 to 3600");
  add("--metrics-listen", flags.metrics_listen, "HOST:PORT", "Serve Prometheus metrics here");
  add("--health-listen", flags.server.health_listen, "HOST:PORT",
      "Also serve gRPC health here, without TLS, for probes");
  AddLogLevelFlag(app, flags.log_level);

  Policy& policy = flags.server.policy;
  add("--lease-seconds", flags.lease_seconds, "S",
      "How long a silent worker keeps its tasks, 1 to 3600");
  add("--retention-days", flags.retention_days, "D", "How long ended jobs are kept; 0: for ever");
  add("--max-stored-bytes", policy.max_stored_bytes, "SIZE",
      "Each user's clouds and results, such as 10GiB; 0: no limit")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->default_str("64GiB");
  add("--max-queued-jobs", policy.max_queued_jobs, "N",
      "Each user's jobs that have not ended; 0: no limit");

  SecurityOptions& security = flags.server.security;
  for (CLI::Option* option :
       {add("--tls-cert", security.tls_cert, "FILE", "Serve TLS with this certificate chain"),
        add("--tls-key", security.tls_key, "FILE", "The private key of --tls-cert"),
        add("--tls-ca", security.tls_ca, "FILE", "Also demand client certificates from this CA"),
        add("--token-file", security.token_file, "FILE", "Admit only the tokens that this lists"),
        WithVariable(app.add_flag("--insecure", security.insecure,
                                  "Listen beyond loopback without TLS or tokens"))}) {
    option->group("Security");
  }
}

absl::StatusOr<ServerOptions> ToOptions(const ServeFlags& flags) {
  ServerOptions options = flags.server;
  Policy& policy = options.policy;
  if (!(flags.lease_seconds >= 1 && flags.lease_seconds <= 3600)) {
    return absl::InvalidArgumentError("--lease-seconds must be from 1 to 3600.");
  }
  if (!(flags.store_timeout_seconds >= 1 && flags.store_timeout_seconds <= 3600)) {
    return absl::InvalidArgumentError("--store-timeout-seconds must be from 1 to 3600.");
  }
  options.store_timeout = absl::Seconds(flags.store_timeout_seconds);
  if (!(flags.retention_days >= 0) || policy.max_queued_jobs < 0 || policy.max_stored_bytes < 0) {
    return absl::InvalidArgumentError(
        "--retention-days, --max-queued-jobs and --max-stored-bytes must not be negative.");
  }
  policy.lease = absl::Seconds(flags.lease_seconds);
  if (flags.retention_days > 0) policy.retention = absl::Hours(24 * flags.retention_days);
  SKERRY_RETURN_IF_ERROR(ParseAddress("--listen", options.listen).status());
  if (!flags.metrics_listen.empty()) {
    SKERRY_RETURN_IF_ERROR(ParseAddress("--metrics-listen", flags.metrics_listen).status());
  }
  SKERRY_RETURN_IF_ERROR(CheckServerOptions(options));
  return options;
}

absl::StatusOr<std::unique_ptr<Database>> OpenStore(const std::string& store,
                                                    absl::Duration timeout) {
  if (IsPostgresUri(store)) return OpenPostgres(store, timeout);
  if (store.empty() || store.find("://") != std::string::npos) {
    return absl::InvalidArgumentError("--store must be a file's path or a postgresql:// URI.");
  }
  SKERRY_ASSIGN_OR_RETURN(std::unique_ptr<Database> database, OpenSqlite(store, timeout));
  std::error_code ignored;
  std::ifstream mounts("/proc/self/mounts");
  if (const auto type = NetworkFileSystem(std::filesystem::canonical(store, ignored), mounts)) {
    Log(LogLevel::kWarning, "store_on_network",
        {{"file_system", *type},
         {"error",
          "SQLite can be corrupted on a network file system. Move --store to a local "
          "disk, or use PostgreSQL."}});
  }
  return database;
}

// Notes the stop signal, and ends the process if that is still there some seconds later, as when
// the store hangs. The store is as safe then as after any kill. Call it before any thread starts.
const absl::Notification& ListenForStop() {
  constexpr absl::Duration kLongestStop = absl::Seconds(4);
  auto* const stopping = new absl::Notification;  // Never freed: the thread lasts until the exit.
  std::thread([stop = StopSignal(), stopping, kLongestStop] {
    while (!stop.ArrivesWithin(absl::Hours(1))) {
    }
    Log(LogLevel::kInfo, "stopping");
    stopping->Notify();
    absl::SleepFor(kLongestStop);
    Log(LogLevel::kWarning, "stop_forced");
    std::_Exit(0);
  }).detach();
  return *stopping;
}

absl::Status Serve(const ServeFlags& flags) {
  StartLogging(flags.log_level);
  const absl::Notification& stopping = ListenForStop();
  RaiseOpenFileLimit();
  SKERRY_ASSIGN_OR_RETURN(ServerOptions options, ToOptions(flags));
  SKERRY_ASSIGN_OR_RETURN(std::unique_ptr<Database> database,
                          OpenStore(flags.store, options.store_timeout));

  Monitor monitor;
  options.events = [&monitor](const Event& event) { monitor.Record(event); };
  EnableReflection();
  SKERRY_ASSIGN_OR_RETURN(const auto server, Server::Start(options, std::move(database)));
  if (!flags.metrics_listen.empty()) {
    SKERRY_RETURN_IF_ERROR(
        monitor.Serve(flags.metrics_listen, [&server] { return server->TakeCensus(); }));
  }
  const SecurityOptions& security = options.security;
  Log(LogLevel::kInfo, "listening",
      {{"address",
        options.listen.substr(0, options.listen.rfind(':') + 1) + std::to_string(server->port())},
       {"store", IsPostgresUri(flags.store) ? "postgresql" : flags.store},
       {"tls", security.tls_cert.empty() ? "off" : "on"},
       {"tokens", security.token_file.empty() ? "off" : "on"}});
  while (server->Failure().ok() && !stopping.WaitForNotificationWithTimeout(absl::Seconds(1))) {
  }
  monitor.StopServing();
  return server->Failure();
}

struct TokenFlags {
  std::string role;
  std::string name;
  std::string file;
};

CLI::App* AddTokenCommand(CLI::App& app, TokenFlags& flags) {
  CLI::App* command =
      app.add_subcommand("token", "Print a new token, and add its hash to the coordinator's file");
  command->footer(kTokenFooter);
  command->add_option("--role", flags.role, "client, worker, or admin, who sees every job")
      ->type_name("ROLE")
      ->required();
  command->add_option("--name", flags.name, "Whose it is; tokens of one name share their jobs")
      ->type_name("NAME")
      ->required();
  WithVariable(command->add_option("--token-file", flags.file, "The coordinator's list of tokens"))
      ->type_name("FILE")
      ->required();
  return command;
}

absl::Status PrintToken(const TokenFlags& flags) {
  SKERRY_ASSIGN_OR_RETURN(const std::string token, IssueToken(flags.file, flags.role, flags.name));
  if (std::cout << token << '\n' << std::flush) return absl::OkStatus();
  return absl::InternalError("Cannot write the token to standard output.");
}

struct HealthFlags {
  std::string address = kDefaultAddress;
  SecurityOptions security;
};

// Reads no SKERRY_TLS variables: beside a coordinator, those name its own files.
CLI::App* AddHealthCommand(CLI::App& app, HealthFlags& flags) {
  CLI::App* command = app.add_subcommand("health", "Exit with 0 if a coordinator is serving");
  command->footer(kHealthFooter);
  command->add_option("--server", flags.address, "Its --listen or --health-listen address")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  AddSecurityFlags(*command, flags.security);
  command->remove_option(command->get_option("--token-file"));
  for (CLI::Option* option : command->get_options()) option->envname("");
  return command;
}

int Main(int argc, char** argv) {
  CLI::App app("Skerry's coordinator: keeps the jobs, and hands their tasks to workers.",
               "skerry-server");
  app.footer(kServerFooter);
  ServeFlags serve;
  TokenFlags token;
  HealthFlags health;
  AddServeFlags(app, serve);
  const CLI::App* token_command = AddTokenCommand(app, token);
  const CLI::App* health_command = AddHealthCommand(app, health);
  app.require_subcommand(0, 1);
  if (const auto status = ParseFlags(app, argc, argv)) return *status;
  if (token_command->parsed()) return ExitStatus(app, PrintToken(token));
  if (health_command->parsed()) {
    return ExitStatus(app, CheckHealth(health.address, health.security));
  }
  return ExitStatus(app, Serve(serve));
}

}  // namespace
}  // namespace skerry::server

int main(int argc, char** argv) { return skerry::server::Main(argc, argv); }
