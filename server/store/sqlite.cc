#include "server/store/sqlite.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <optional>
#include <span>
#include <unordered_map>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "server/store/disk.h"
#include "server/store/transaction_queue.h"

namespace skerry::server {
namespace {

constexpr int kBusyTimeoutMs = 5000;
constexpr int kIncrementalVacuum = 2;  // Of PRAGMA auto_vacuum.
// What an erasure may add to the store before it frees anything, as when an index's page splits.
constexpr int64_t kErasurePages = 32;

// One connection does all reads, writes and checkpoints.
class Sqlite final : public Database, private Transaction {
 public:
  explicit Sqlite(absl::Duration timeout) : queue_(timeout) {}

  ~Sqlite() override {
    for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
    sqlite3_close(connection_);
    if (lock_ >= 0) close(lock_);
  }

  absl::Status Open(const std::string& path) {
    if (!path.empty()) SKERRY_RETURN_IF_ERROR(Lock(path));
    // A relative path must not be taken for ":memory:" or a URI.
    const std::string name = path.empty() ? ":memory:" : path[0] == '/' ? path : "./" + path;
    Check(sqlite3_open_v2(name.c_str(), &connection_, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                          nullptr));
    sqlite3_busy_timeout(connection_, kBusyTimeoutMs);
    if (!path.empty()) reserve_.emplace(name);
    Configure(path.empty() ? "PRAGMA secure_delete = OFF" : "PRAGMA secure_delete = ON");
    Configure("PRAGMA journal_size_limit = 67108864");
    Configure("PRAGMA temp_store = MEMORY; PRAGMA cache_size = -16384");
    Configure("PRAGMA wal_autocheckpoint = 4000");
    if (failure_.ok()) return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrCat("--store: cannot use ", path, ": ",
                                                   sqlite3_errmsg(connection_),
                                                   ". Name a Skerry store or a new file."));
  }

  absl::Status Transact(Access access,
                        absl::FunctionRef<absl::Status(Transaction&)> body) override {
    if (access != Access::kErase || !reserve_) {
      return queue_.Run(access, body, [this](auto calls) { RunTogether(calls); });
    }
    bool more = false;
    absl::Status status = queue_.Run(access, body, [&](auto calls) { more = Erase(calls); });
    while (std::exchange(more, false)) {  // In steps, so that other calls get their turns.
      queue_.Run(access, body, [&](auto /*calls*/) { more = Shrink(); }).IgnoreError();
    }
    return status;
  }

  void Listen(const std::function<void(const std::string&)>& /*heard*/) override {}

 private:
  // One commit serves them all, which spares most of its writes and syncs. Each has a savepoint of
  // its own, so only a failure of the store itself reaches the others.
  void RunTogether(std::span<TransactionQueue::Call* const> calls) {
    const Access access = std::ranges::max(calls, {}, &TransactionQueue::Call::access)->access;
    failure_ = absl::OkStatus();
    if (access != Access::kRead && access != last_write_) PrepareToWrite(access);
    if (access == Access::kDurableWrite && reserve_) reserve_->Fill();
    Execute(access == Access::kRead ? "BEGIN" : "BEGIN IMMEDIATE");
    const bool shared = calls.size() > 1;
    for (TransactionQueue::Call* call : calls) {
      if (shared) Execute("SAVEPOINT one");
      now_ = absl::ToUnixMicros(absl::Now());
      const bool kept = failure_.ok() && call->Perform(*this);
      if (shared && !kept) Execute("ROLLBACK TO one");
      if (shared) Execute("RELEASE one");
      if (call == calls.back() && (shared || kept)) Execute("COMMIT");
    }
    if (sqlite3_get_autocommit(connection_) == 0) {
      sqlite3_exec(connection_, "ROLLBACK", nullptr, nullptr, nullptr);
    }
    for (TransactionQueue::Call* call : calls) {
      if (!failure_.ok()) call->status = failure_;
    }
    // It may be only the log that has no room to grow.
    if (!failure_.ok() && access != Access::kRead) Checkpoint(SQLITE_CHECKPOINT_PASSIVE);
  }

  // Returns whether there is anything to shrink. Pages that Shrink will cut off need no zeros,
  // which would take as much room in the log as the data that goes.
  bool Erase(std::span<TransactionQueue::Call* const> call) {
    const int64_t changes = sqlite3_total_changes64(connection_);
    failure_ = absl::OkStatus();
    PrepareToWrite(Access::kErase);
    if (shrinks_) TryTo("PRAGMA secure_delete = FAST");
    LimitPages(0);
    RunTogether(call);
    if (!failure_.ok()) {
      reserve_->Release();
      Checkpoint(SQLITE_CHECKPOINT_TRUNCATE);
      TryTo("PRAGMA secure_delete = FAST");
      RunTogether(call);
    }
    LimitPages(kErasurePages);
    TryTo("PRAGMA secure_delete = ON");
    return call[0]->status.ok() && sqlite3_total_changes64(connection_) != changes;
  }

  // Cuts some free pages off the file, or at the end empties the log. Returns whether more remain.
  bool Shrink() {
    const auto step = [this] {
      return TryTo("PRAGMA incremental_vacuum(256)") && Checkpoint(SQLITE_CHECKPOINT_PASSIVE);
    };
    failure_ = absl::OkStatus();
    if (shrinks_ && Number("PRAGMA freelist_count") > 0) {
      if (step()) return true;
      reserve_->Release();
      Checkpoint(SQLITE_CHECKPOINT_TRUNCATE);
      if (step()) return true;
    }
    Checkpoint(SQLITE_CHECKPOINT_TRUNCATE);
    reserve_->Fill();
    return false;
  }

  // Does not wait for a backup that is reading.
  bool Checkpoint(int mode) {
    sqlite3_busy_timeout(connection_, 0);
    const int code = sqlite3_wal_checkpoint_v2(connection_, nullptr, mode, nullptr, nullptr);
    sqlite3_busy_timeout(connection_, kBusyTimeoutMs);
    return code == SQLITE_OK;
  }

  // Under a limit on the size of files, a log must never hold more pages than the store can take.
  void LimitPages(int64_t spare) {
    if (most_pages_ <= spare) return;
    TryTo(absl::StrCat("PRAGMA max_page_count = ", most_pages_ - spare).c_str());
  }

  // A store that an earlier version made is rewritten once. If there is no room for that, it keeps
  // its size until a later start, and what is deleted is overwritten with zeros.
  void EnableShrinking() {
    shrinks_ = Number("PRAGMA auto_vacuum") == kIncrementalVacuum ||
               TryTo("PRAGMA temp_store = FILE; PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
    TryTo("PRAGMA temp_store = MEMORY");
    Checkpoint(SQLITE_CHECKPOINT_TRUNCATE);
  }

  bool TryTo(const char* statements) {
    return sqlite3_exec(connection_, statements, nullptr, nullptr, nullptr) == SQLITE_OK;
  }

  absl::Status Lock(const std::string& path) {
    lock_ = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (lock_ < 0) {
      return absl::InvalidArgumentError(
          absl::StrCat("--store: cannot open ", path, ": ", std::strerror(errno), "."));
    }
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      return absl::FailedPreconditionError(absl::StrCat(
          "Another coordinator is using ", path, ". Stop it, or use PostgreSQL for replicas."));
    }
    return absl::OkStatus();
  }

  // WAL mode is written into the file, so it waits until the store is known to be ours to change.
  void PrepareToWrite(Access access) {
    if (last_write_ == Access::kRead && reserve_) {
      EnableShrinking();
      Configure("PRAGMA journal_mode = WAL");
      if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        most_pages_ = limit.rlim_cur / std::max<int64_t>(1, Number("PRAGMA page_size"));
      }
      LimitPages(kErasurePages);
    }
    Configure(access == Access::kWrite ? "PRAGMA synchronous = NORMAL"
                                       : "PRAGMA synchronous = FULL");
    if (failure_.ok()) last_write_ = access;
  }

  void Configure(const char* pragmas) {
    if (failure_.ok()) Check(sqlite3_exec(connection_, pragmas, nullptr, nullptr, nullptr));
  }

  bool Check(int code) {
    if (code == SQLITE_OK || code == SQLITE_DONE) return true;
    const bool disk = code == SQLITE_FULL || code == SQLITE_IOERR;
    failure_ = absl::UnavailableError(
        absl::StrCat("The coordinator's store failed: ", sqlite3_errmsg(connection_), ".",
                     disk ? " Free some space on its disk, or remove jobs with `skerry delete`; "
                            "accepted jobs then go on by themselves."
                          : ""));
    return false;
  }

  int64_t Now() const override { return now_; }

  bool HasTable(std::string_view name) override {
    return Number("SELECT COUNT(*) FROM sqlite_master WHERE name = $1", name) > 0;
  }

  void Notify(std::string_view /*topic*/) override {}

  void Run(const char* sql, std::span<const Argument> arguments,
           std::vector<Cell>* cells) override {
    if (!failure_.ok()) return;
    sqlite3_stmt* statement = Prepare(sql);
    if (statement == nullptr) return;
    int code = SQLITE_OK;
    for (int k = 0; k < arguments.size() && code == SQLITE_OK; ++k) {
      code = Bind(statement, k + 1, arguments[k]);
    }
    if (code == SQLITE_OK) {
      while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
        if (cells != nullptr) AppendRow(statement, *cells);
      }
    }
    if (!Check(code) && cells != nullptr) cells->clear();
    sqlite3_reset(statement);
  }

  sqlite3_stmt* Prepare(const char* sql) {
    sqlite3_stmt*& statement = statements_[sql];
    if (statement == nullptr) {
      // SQLite numbers $n by where it first appears, and ?n by n.
      std::string text = sql;
      std::ranges::replace(text, '$', '?');
      Check(sqlite3_prepare_v3(connection_, text.c_str(), -1, SQLITE_PREPARE_PERSISTENT, &statement,
                               nullptr));
    }
    return statement;
  }

  static int Bind(sqlite3_stmt* statement, int index, const Argument& argument) {
    // A null pointer would bind NULL.
    const auto start = [](std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); };
    if (const auto* text = std::get_if<std::string_view>(&argument)) {
      return sqlite3_bind_text(statement, index, start(*text), text->size(), SQLITE_STATIC);
    }
    if (const auto* binary = std::get_if<Binary>(&argument)) {
      return sqlite3_bind_blob(statement, index, start(binary->bytes), binary->bytes.size(),
                               SQLITE_STATIC);
    }
    return sqlite3_bind_int64(statement, index, std::get<int64_t>(argument));
  }

  static void AppendRow(sqlite3_stmt* statement, std::vector<Cell>& cells) {
    for (int column = 0; column < sqlite3_column_count(statement); ++column) {
      Cell& cell = cells.emplace_back();
      if (sqlite3_column_type(statement, column) == SQLITE_INTEGER) {
        cell.number = sqlite3_column_int64(statement, column);
      } else if (const void* bytes = sqlite3_column_blob(statement, column)) {
        cell.bytes.assign(static_cast<const char*>(bytes), sqlite3_column_bytes(statement, column));
      }
    }
  }

  int lock_ = -1;
  std::optional<SpaceReserve> reserve_;  // None in memory.
  TransactionQueue queue_;               // Whoever it lets run has all below.
  sqlite3* connection_ = nullptr;
  std::unordered_map<const char*, sqlite3_stmt*> statements_;
  bool shrinks_ = false;
  int64_t most_pages_ = 0;  // 0: no limit.
  Access last_write_ = Access::kRead;
  absl::Status failure_;
  int64_t now_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path,
                                                     absl::Duration timeout) {
  auto database = std::make_unique<Sqlite>(timeout);
  SKERRY_RETURN_IF_ERROR(database->Open(path));
  return database;
}

}  // namespace skerry::server
