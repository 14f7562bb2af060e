#include "server/store/postgres.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <numeric>
#include <thread>
#include <unordered_map>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"

namespace skerry::server {
namespace {

using Connection = std::unique_ptr<PGconn, decltype(&PQfinish)>;
using Reply = std::unique_ptr<PGresult, decltype(&PQclear)>;

constexpr Oid kByteaOid = 17;
constexpr Oid kBigintOid = 20;
constexpr Oid kTextOid = 25;
constexpr int kLargeStatementBytes = 64 << 10;
constexpr int64_t kWriterLock = 0x736b65727279;  // "skerry"

// What the connections to one database have in common.
struct Endpoint {
  const std::string uri;
  const absl::Duration timeout;
  // How often one of them has timed out. The others are then suspect too, and are replaced.
  std::atomic<int> stalls = 0;
};

// No call on the connection blocks.
Connection Connect(const Endpoint& endpoint) {
  constexpr int64_t kLongestConnectSeconds = 5;
  const std::string seconds =
      absl::StrCat(std::min(kLongestConnectSeconds, absl::ToInt64Seconds(endpoint.timeout)));
  // The URI comes last, so that it can overrule the others.
  const char* keys[] = {"connect_timeout",
                        "keepalives_idle",
                        "keepalives_interval",
                        "tcp_user_timeout",
                        "application_name",
                        "client_encoding",
                        "dbname",
                        nullptr};
  const char* values[] = {seconds.c_str(),      "5",    "2", "15000", "skerry-server", "UTF8",
                          endpoint.uri.c_str(), nullptr};
  Connection connection(PQconnectdbParams(keys, values, /*expand_dbname=*/1), PQfinish);
  PQsetNoticeProcessor(
      connection.get(), [](void* /*unused*/, const char* /*notice*/) {}, nullptr);
  if (PQstatus(connection.get()) == CONNECTION_OK) PQsetnonblocking(connection.get(), 1);
  return connection;
}

// A statement's arguments in PostgreSQL's binary form.
struct WireArguments {
  explicit WireArguments(std::span<const Transaction::Argument> arguments)
      : formats(arguments.size(), 1) {
    numbers.reserve(arguments.size());
    for (const auto& argument : arguments) {
      if (const auto* text = std::get_if<std::string_view>(&argument)) {
        Add(kTextOid, *text);
      } else if (const auto* binary = std::get_if<Binary>(&argument)) {
        Add(kByteaOid, binary->bytes);
      } else {
        numbers.push_back(htobe64(std::get<int64_t>(argument)));
        Add(kBigintOid, {reinterpret_cast<const char*>(&numbers.back()), sizeof(uint64_t)});
      }
    }
  }

  void Add(Oid type, std::string_view bytes) {
    types.push_back(type);
    values.push_back(bytes.empty() ? "" : bytes.data());
    lengths.push_back(bytes.size());
  }

  std::vector<uint64_t> numbers;
  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
};

std::vector<Transaction::Cell> CellsOf(const PGresult* reply) {
  std::vector<Transaction::Cell> cells;
  for (int row = 0; row < PQntuples(reply); ++row) {
    for (int column = 0; column < PQnfields(reply); ++column) {
      const std::string_view bytes(PQgetvalue(reply, row, column), PQgetlength(reply, row, column));
      Transaction::Cell& cell = cells.emplace_back();
      if (PQftype(reply, column) == kTextOid || PQftype(reply, column) == kByteaOid) {
        cell.bytes = bytes;
      } else {
        uint64_t number = 0;
        for (const unsigned char byte : bytes) number = number << 8 | byte;
        cell.number = static_cast<int64_t>(number);
      }
    }
  }
  return cells;
}

// One connection. Statements go down a pipeline, so only those whose rows are wanted cost a round
// trip.
class Pipeline final : private Transaction {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): it lets an array of them be listed.
  Pipeline(Endpoint& endpoint) : endpoint_(endpoint) {}

  absl::Status Transact(Access access, absl::FunctionRef<absl::Status(Transaction&)> body) {
    const int stalls = endpoint_.stalls;
    const std::lock_guard lock(mutex_);
    // Callers that queued up behind a failed attempt share its verdict instead of each timing out.
    if (!failure_.ok() &&
        (endpoint_.stalls != stalls || std::chrono::steady_clock::now() < retry_time_)) {
      return failure_;
    }
    const bool usable = failure_.ok() && stalls_at_connect_ == endpoint_.stalls;
    if (usable) Begin(access);
    // A quick failure may only mean that the database has restarted since the last use.
    if (!usable || (!failure_.ok() && endpoint_.stalls == stalls_at_connect_)) {
      Reconnect();
      Begin(access);
    }
    // If `body` throws, the next transaction must not carry on from this one, and commit it.
    absl::Cleanup abandon = [this] {
      Fail("a transaction was abandoned");
      connection_.reset();
    };
    absl::Status status = failure_.ok() ? body(*this) : failure_;
    std::move(abandon).Cancel();
    Rows<int>(status.ok() ? "COMMIT" : "ROLLBACK");
    if (failure_.ok()) return status;
    connection_.reset();
    return failure_;
  }

  // The database's process for this connection.
  int backend() const { return backend_; }

 private:
  void Reconnect() {
    failure_ = absl::OkStatus();
    connection_ = Connect(endpoint_);
    stalls_at_connect_ = endpoint_.stalls;
    statements_.clear();
    if (PQstatus(connection_.get()) != CONNECTION_OK) {
      retry_time_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
      return Fail(PQerrorMessage(connection_.get()));
    }
    Check(PQenterPipelineMode(connection_.get()));
    backend_ = PQbackendPID(connection_.get());
    // A replica that freezes in mid-transaction must not keep the others from writing.
    Execute("SET idle_in_transaction_session_timeout = '4s'");
    // A writer that gives up must not leave its backend waiting for the lock for ever.
    Execute("SELECT set_config('lock_timeout', $1, false)",
            absl::StrCat(absl::ToInt64Milliseconds(2 * endpoint_.timeout)));
    // The busy tables swing between empty and large, faster than their statistics follow.
    Execute("SET enable_seqscan = off");
    Execute("SET enable_bitmapscan = off");
    Execute("SET jit = off");
    Rows<int>("SET plan_cache_mode = force_generic_plan");
  }

  void Begin(Access access) {
    if (access == Access::kRead) {
      Execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    } else {
      Execute("BEGIN ISOLATION LEVEL READ COMMITTED");
      if (access == Access::kWrite) Execute("SET LOCAL synchronous_commit = off");
      Execute("SELECT pg_advisory_xact_lock($1)", kWriterLock);
    }
    now_ = Number("SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000000 AS BIGINT)");
  }

  int64_t Now() const override { return now_; }

  bool HasTable(std::string_view name) override {
    return Number(
               "SELECT COUNT(*) FROM pg_tables WHERE tablename = $1"
               " AND schemaname = current_schema()",
               name) > 0;
  }

  void Notify(std::string_view topic) override { Execute("SELECT pg_notify('skerry', $1)", topic); }

  void Run(const char* sql, std::span<const Argument> arguments,
           std::vector<Cell>* cells) override {
    if (!failure_.ok()) return;
    const WireArguments wire(arguments);
    const int count = arguments.size();
    const auto [entry, is_new] = statements_.try_emplace(sql);
    std::string& name = entry->second;
    if (is_new) {
      name = absl::StrCat("s", statements_.size());
      Check(PQsendPrepare(connection_.get(), name.c_str(), sql, count, wire.types.data()));
    }
    Check(PQsendQueryPrepared(connection_.get(), name.c_str(), count, wire.values.data(),
                              wire.lengths.data(), wire.formats.data(), /*resultFormat=*/1));
    // libpq would otherwise gather a large transaction in memory.
    if (std::reduce(wire.lengths.begin(), wire.lengths.end()) > kLargeStatementBytes) Flush();
    if (cells == nullptr) return;
    const Reply reply = AwaitLastReply();
    if (failure_.ok()) *cells = CellsOf(reply.get());
  }

  Reply AwaitLastReply() {
    Check(PQpipelineSync(connection_.get()));
    Flush();
    Reply last(nullptr, PQclear);
    while (failure_.ok()) {
      if (PQisBusy(connection_.get()) != 0) {
        Await(POLLIN);
        continue;
      }
      Reply reply(PQgetResult(connection_.get()), PQclear);
      if (!reply) {  // Parts two statements' replies, unless the connection is gone.
        Check(PQstatus(connection_.get()) == CONNECTION_OK);
        continue;
      }
      const ExecStatusType status = PQresultStatus(reply.get());
      if (status == PGRES_PIPELINE_SYNC) break;
      if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
        Fail(PQresultErrorMessage(reply.get()));
      }
      last = std::move(reply);
    }
    return last;
  }

  void Flush() {
    for (int unsent = 1; failure_.ok() && (unsent = PQflush(connection_.get())) != 0;) {
      Check(unsent > 0 ? 1 : 0);
      if (unsent > 0) Await(POLLIN | POLLOUT);
    }
  }

  // The only place where a transaction waits for the database. Each sign of life renews the
  // timeout.
  void Await(int16_t events) {
    pollfd socket{PQsocket(connection_.get()), events, 0};
    if (socket.fd < 0) return Check(0);
    if (poll(&socket, 1, absl::ToInt64Milliseconds(endpoint_.timeout)) != 0) {
      return Check(PQconsumeInput(connection_.get()));
    }
    ++endpoint_.stalls;
    Fail("it has not answered for " + absl::FormatDuration(endpoint_.timeout));
  }

  void Check(int succeeded) {
    if (succeeded == 0) Fail(PQerrorMessage(connection_.get()));
  }

  void Fail(const std::string& reason) {
    failure_.Update(absl::UnavailableError(absl::StrCat(
        "The coordinator's PostgreSQL database failed: ", reason.substr(0, reason.find('\n')),
        ". Accepted jobs go on by themselves once it is back.")));
  }

  Endpoint& endpoint_;
  std::atomic<int> backend_ = 0;
  std::mutex mutex_;  // Guards all below, for a whole transaction.
  Connection connection_{nullptr, PQfinish};
  std::unordered_map<const char*, std::string> statements_;
  absl::Status failure_ = absl::UnavailableError("Not connected yet.");
  std::chrono::steady_clock::time_point retry_time_;
  int stalls_at_connect_ = 0;
  int64_t now_ = 0;
};

// Writers take turns anyway, so they share one connection. Readers have their own, and wait for no
// writer.
class Postgres final : public Database {
 public:
  Postgres(std::string uri, absl::Duration timeout) : endpoint_{std::move(uri), timeout} {}

  ~Postgres() override {
    closing_ = true;
    if (listener_.joinable()) listener_.join();
  }

  absl::Status Transact(Access access,
                        absl::FunctionRef<absl::Status(Transaction&)> body) override {
    Pipeline& pipeline = access == Access::kRead ? readers_[reads_++ % readers_.size()] : writer_;
    return pipeline.Transact(access, body);
  }

  void Listen(const std::function<void(const std::string&)>& heard) override {
    listener_ = std::thread([this, heard] {
      while (!closing_) {
        Relay(heard);
        if (!closing_) std::this_thread::sleep_for(std::chrono::milliseconds(kListenTickMs));
      }
    });
  }

 private:
  static constexpr int kListenTickMs = 250;

  // Passes notifications on until the connection breaks, or another one stalls.
  void Relay(const std::function<void(const std::string&)>& heard) {
    const int stalls = endpoint_.stalls;
    const Connection connection = Connect(endpoint_);
    if (PQsendQuery(connection.get(), "LISTEN skerry") == 0) return;
    while (!closing_ && endpoint_.stalls == stalls && PQflush(connection.get()) >= 0) {
      pollfd socket{PQsocket(connection.get()), POLLIN, 0};
      poll(&socket, 1, kListenTickMs);
      if (PQconsumeInput(connection.get()) == 0) return;
      while (PQisBusy(connection.get()) == 0) {
        const Reply reply(PQgetResult(connection.get()), PQclear);
        if (!reply) break;
        if (PQresultStatus(reply.get()) != PGRES_COMMAND_OK) return;
      }
      while (PGnotify* notification = PQnotifies(connection.get())) {
        if (notification->be_pid != writer_.backend()) heard(notification->extra);
        PQfreemem(notification);
      }
    }
  }

  Endpoint endpoint_;
  Pipeline writer_{endpoint_};
  std::array<Pipeline, 3> readers_{endpoint_, endpoint_, endpoint_};
  std::atomic<size_t> reads_ = 0;
  std::atomic<bool> closing_ = false;
  std::thread listener_;
};

}  // namespace

bool IsPostgresUri(const std::string& store) {
  return store.starts_with("postgresql://") || store.starts_with("postgres://");
}

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri,
                                                       absl::Duration timeout) {
  PQconninfoOption* options = PQconninfoParse(uri.c_str(), nullptr);
  // An unescaped @ or / in a password would make part of it the host, which errors do quote.
  bool valid = options != nullptr;
  for (const PQconninfoOption* option = options; valid && option->keyword != nullptr; ++option) {
    const std::string_view key = option->keyword;
    if (option->val != nullptr && (key == "host" || key == "port" || key == "dbname")) {
      valid = std::string_view(option->val).find('@') == std::string_view::npos;
    }
  }
  PQconninfoFree(options);
  if (!valid) {
    return absl::InvalidArgumentError(
        "--store is not a valid PostgreSQL URI. Write postgresql://USER@HOST/DATABASE, and give "
        "the password in PGPASSWORD or a PGPASSFILE.");
  }
  return std::make_unique<Postgres>(uri, timeout);
}

}  // namespace skerry::server
